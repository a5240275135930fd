//! Low* compiled to WebAssembly, with secrets kept constant-time.
