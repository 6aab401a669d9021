//! Running out of memory, which ends the command with a message, and the cap on a job's.
//!
//! It shows in three ways: Rust's allocator fails, that of C++ fails, or Linux grants more than it
//! has and would kill the process for using it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use crate::exit::{Exit, Failure};

/// The exit code by which a job tells its server that it ran out of memory.
pub const JOB_EXHAUSTED: i32 = 5;

const ADVICE: &str = "give it more memory, or use fewer threads, a narrower query or less evidence";
/// The kernel is not let come closer than this to killing the process.
const MARGIN: usize = 48 << 20;

static IS_JOB: AtomicBool = AtomicBool::new(false);
static IS_LEAVING: AtomicBool = AtomicBool::new(false);
/// The failure as JSON for each [`User`], if that is wanted. It is made while there is memory for it.
static LAST_WORDS: OnceLock<[String; 2]> = OnceLock::new();

#[derive(Clone, Copy)]
enum User {
    Melon,
    #[cfg_attr(not(feature = "highs"), expect(dead_code))]
    Highs,
}

const MESSAGES: [&str; 2] = ["melon ran out of memory", "HiGHS ran out of memory"];

/// The system's allocator. Rust would abort where that fails, and has no stable hook to do otherwise.
struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() { leave(User::Melon) } else { memory }
}

#[expect(unsafe_code, reason = "the trait of allocators is unsafe")]
// SAFETY: each call goes to `System` unchanged, and `leave` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs, here and below.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

pub fn report_exhaustion(json: bool) {
    if json {
        let words = |message| Failure::error("out-of-memory", message).with_hint(ADVICE);
        LAST_WORDS.get_or_init(|| {
            MESSAGES
                .map(|message| serde_json::to_string(&words(message)).expect("it is plain data"))
        });
        // Its buffer is made on first use.
        drop(io::stdout());
    }
    #[cfg(feature = "highs")]
    melon_native::on_exhausted_memory({
        extern "C" fn report() {
            leave(User::Highs)
        }
        report
    });
    // Another process may be the one that has filled the machine.
    let is_doomed = || {
        melon_native::memory_before_kill().is_some_and(|left| left < MARGIN)
            && melon_native::memory_in_use().is_some_and(|used| used > 4 * MARGIN)
    };
    // Without the thread, the other two ways are still reported.
    let _ = leave_once(is_doomed);
}

/// Starts a thread that ends the process as soon as `is_exhausted`.
fn leave_once(is_exhausted: impl Fn() -> bool + Send + 'static) -> io::Result<()> {
    const PERIOD: Duration = Duration::from_millis(20);
    let mut used = 0;
    let watch = move || loop {
        thread::sleep(PERIOD);
        let Some(now) = melon_native::memory_in_use() else { return };
        if std::mem::replace(&mut used, now) < now && is_exhausted() {
            leave(User::Melon)
        }
    };
    thread::Builder::new().stack_size(128 << 10).spawn(watch).map(drop)
}

/// Allocates nothing.
fn leave(user: User) -> ! {
    // The server knows which limit that was.
    if IS_JOB.load(Relaxed) {
        signal_hook::low_level::exit(JOB_EXHAUSTED)
    }
    // Of several threads, one reports. The others wait for it, but not for ever: it may need a
    // lock that one of them holds.
    if IS_LEAVING.swap(true, Relaxed) {
        thread::sleep(Duration::from_secs(2));
    } else {
        let _ = writeln!(io::stderr(), "error: {}\n  = help: {ADVICE}", MESSAGES[user as usize]);
        if let Some(json) = LAST_WORDS.get() {
            let _ = writeln!(io::stdout(), "{}", json[user as usize]);
        }
    }
    Exit::BadInput.leave()
}

/// Ends the process once it uses more than `bytes`.
///
/// The kernel's limit counts each thread's whole stack, of which little is ever touched. So the
/// memory in use is watched, and that limit, with room for the stacks, catches what comes too fast.
#[cfg(target_os = "linux")]
pub fn cap(bytes: usize, threads: usize) -> io::Result<()> {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    /// For a worker's stack, and those of two ILP solvers that it may have started.
    const STACKS_PER_THREAD: u64 = 40 << 20;

    IS_JOB.store(true, Relaxed);
    let wanted = (bytes as u64).saturating_add(STACKS_PER_THREAD * (threads as u64 + 1));
    let cap =
        Some(getrlimit(Resource::Data).current.map_or(wanted, |inherited| inherited.min(wanted)));
    setrlimit(Resource::Data, Rlimit { current: cap, maximum: cap })?;
    leave_once(move || melon_native::memory_in_use().is_some_and(|used| used > bytes))
}

#[cfg(not(target_os = "linux"))]
pub fn cap(_: usize, _: usize) -> io::Result<()> {
    Ok(())
}
