//! The HiGHS back end.

use std::ffi::{c_char, c_int, c_void};

use highs::{HighsModelStatus, HighsSolutionStatus};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};
use melon_core::{Ilp, IlpSolver, Monitor, Verdict};

/// Callback types, from `highs_c_api.h`.
const IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;

/// The ILP solver HiGHS, on one thread.
pub struct Highs;

/// Has C++ call `handler`, which must not return, when it cannot allocate. It would otherwise throw
/// an exception, which Rust cannot catch. This holds for the whole process.
#[cfg_attr(not(target_env = "msvc"), expect(unsafe_code, reason = "a call into the C++ runtime"))]
pub fn on_exhausted_memory(
    #[cfg_attr(target_env = "msvc", expect(unused))] handler: extern "C" fn(),
) {
    #[cfg(not(target_env = "msvc"))]
    {
        // SAFETY: this is `std::set_new_handler` in the Itanium ABI, which GCC and Clang share. It
        // only stores the pointer.
        unsafe extern "C" {
            #[link_name = "_ZSt15set_new_handlerPFvvE"]
            safe fn set_new_handler(handler: extern "C" fn()) -> Option<extern "C" fn()>;
        }
        set_new_handler(handler);
    }
}

impl IlpSolver for Highs {
    fn solve(&self, ilp: &Ilp, mut monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        let failed = |error: &dyn std::fmt::Debug| format!("HiGHS failed: {error:?}");
        let mut model = ilp.model(good_lp::highs).try_into_inner().map_err(|e| failed(&e))?;
        model.make_quiet();
        // Its default gaps are not zero.
        model.set_option("mip_rel_gap", 0.0);
        model.set_option("mip_abs_gap", 0.0);
        // The engine runs components side by side, and one thread keeps the answer reproducible.
        model.set_option("threads", 1);
        if let Some(seconds) = monitor.seconds_left() {
            model.set_option("time_limit", seconds);
        }
        if let Some(start) = ilp.start() {
            model.try_set_solution(Some(start), None, None, None).map_err(|e| failed(&e))?;
        }
        #[expect(unsafe_code, reason = "the highs crate has no callbacks")]
        // SAFETY: the handle is live, and HiGHS calls back only during `try_solve`, on this
        // thread, while nothing else touches `monitor`.
        unsafe {
            let highs = model.as_mut_ptr();
            highs_sys::Highs_setCallback(highs, Some(callback), (&raw mut monitor).cast());
            highs_sys::Highs_startCallback(highs, IMPROVING_SOLUTION);
            highs_sys::Highs_startCallback(highs, MIP_INTERRUPT);
        }
        let solved = model.try_solve().map_err(|e| failed(&e))?;

        let verdict = match solved.status() {
            HighsModelStatus::Optimal => Verdict::Optimal,
            // Every column is bounded.
            HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => {
                return Ok(Verdict::Infeasible);
            }
            HighsModelStatus::ReachedTimeLimit | HighsModelStatus::ReachedInterrupt => {
                Verdict::Stopped
            }
            HighsModelStatus::ReachedMemoryLimit => return Err("HiGHS ran out of memory".into()),
            status => return Err(failed(&status)),
        };
        if solved.primal_solution_status() == HighsSolutionStatus::Feasible {
            monitor.solution(solved.get_solution().columns());
        }
        if verdict == Verdict::Optimal {
            monitor.bound(solved.objective_value());
        }
        Ok(verdict)
    }
}

#[expect(unsafe_code, reason = "the highs crate has no callbacks")]
unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    state: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    monitor: *mut c_void,
) {
    // SAFETY: `monitor` is the pointer registered in `solve`. For both kinds of callback HiGHS
    // passes a valid state; with a solution it has that many values, and an interrupt has a reply.
    unsafe {
        let (monitor, state) = (&mut *monitor.cast::<&mut dyn Monitor>(), &*state);
        if kind == IMPROVING_SOLUTION {
            let len = state.mip_solution_size as usize;
            monitor.solution(std::slice::from_raw_parts(state.mip_solution, len));
        } else {
            monitor.bound(state.mip_dual_bound);
            (*reply).user_interrupt = c_int::from(!monitor.proceed());
        }
    }
}
