//! FunTAL: a functional language mixed with typed assembly.
