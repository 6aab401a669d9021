//! Running out of memory, and the cap on a job's.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::exit::{Exit, Failure};

/// The exit code by which a job tells its server that it ran out of memory.
pub const JOB_EXHAUSTED: i32 = 5;

static IS_JOB: AtomicBool = AtomicBool::new(false);
/// The failure as JSON, if that is wanted. It is made while there is still memory for it.
static LAST_WORDS: OnceLock<String> = OnceLock::new();

/// Rust reports its own failed allocations. One in HiGHS would abort the process without a cause.
pub fn report_exhaustion(json: bool) {
    if json {
        let failure = Failure::error("out-of-memory", "HiGHS ran out of memory");
        LAST_WORDS.get_or_init(|| serde_json::to_string(&failure).expect("it is plain data"));
    }
    #[cfg(feature = "highs")]
    melon_native::on_exhausted_memory({
        extern "C" fn report() {
            leave("HiGHS")
        }
        report
    });
}

/// Allocates nothing.
#[cfg_attr(not(any(feature = "highs", target_os = "linux")), expect(dead_code))]
fn leave(who: &str) -> ! {
    // The server knows which limit that was.
    if IS_JOB.load(Relaxed) {
        signal_hook::low_level::exit(JOB_EXHAUSTED)
    }
    let _ = writeln!(io::stderr(), "error: {who} ran out of memory");
    if let Some(json) = LAST_WORDS.get() {
        let _ = writeln!(io::stdout(), "{json}");
    }
    Exit::BadInput.leave()
}

/// Ends the process once it uses more than `bytes`.
///
/// The kernel's limit counts each thread's whole stack, of which little is ever touched. So the
/// memory in use is watched, and that limit, with room for the stacks, catches what comes too fast.
#[cfg(target_os = "linux")]
pub fn cap(bytes: usize, threads: usize) -> io::Result<()> {
    use std::{thread, time::Duration};

    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    /// For a worker's stack, and those of two ILP solvers that it may have started.
    const STACKS_PER_THREAD: u64 = 40 << 20;
    const PERIOD: Duration = Duration::from_millis(10);

    IS_JOB.store(true, Relaxed);
    let lower = |resource, to: u64| {
        let cap = Some(getrlimit(resource).current.map_or(to, |inherited| inherited.min(to)));
        setrlimit(resource, Rlimit { current: cap, maximum: cap })
    };
    // A failed allocation aborts, and must not leave a core file each time.
    lower(Resource::Core, 0)?;
    lower(Resource::Data, (bytes as u64).saturating_add(STACKS_PER_THREAD * (threads as u64 + 1)))?;
    let watch = move || {
        while bytes_in_use().is_none_or(|used| used <= bytes) {
            thread::sleep(PERIOD);
        }
        leave("the job")
    };
    thread::Builder::new().spawn(watch).map(drop)
}

#[cfg(not(target_os = "linux"))]
pub fn cap(_: usize, _: usize) -> io::Result<()> {
    Ok(())
}

/// Resident memory, less the pages of files.
#[cfg(target_os = "linux")]
fn bytes_in_use() -> Option<usize> {
    let pages = std::fs::read_to_string("/proc/self/statm").ok()?;
    let mut pages = pages.split(' ').skip(1).map(|field| field.parse::<usize>().ok());
    let (resident, shared) = (pages.next()??, pages.next()??);
    Some(resident.saturating_sub(shared) * rustix::param::page_size())
}
