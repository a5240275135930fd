//! Ribbit: custom memory layouts for data types, compiled and validated.
