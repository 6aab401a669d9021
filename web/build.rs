//! Linker arguments for WebAssembly whose memory is shared between threads.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_ARCH").as_deref() != Ok("wasm32") {
        return;
    }
    println!("cargo::rustc-link-arg-bins=--shared-memory");
    println!("cargo::rustc-link-arg-bins=--import-memory");
    for symbol in ["__heap_base", "__wasm_init_tls", "__tls_size", "__tls_align", "__tls_base"] {
        println!("cargo::rustc-link-arg-bins=--export={symbol}");
    }
    // A browser reserves a shared memory's maximum up front, so the page asks for less.
    println!("cargo::rustc-link-arg-bin=page=--max-memory={}", 1_u64 << 30);
    println!("cargo::rustc-link-arg-bin=worker=--max-memory={}", 4_u64 << 30);
    println!("cargo::rustc-link-arg-bin=worker=-zstack-size={}", 4 << 20);
}
