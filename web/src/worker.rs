//! The worker's program. Its code is a crate of its own, which is built for speed and not for size.

fn main() {
    melon_worker::start();
}
