//! Stops at once on a signal, whatever the work is doing.
//!
//! Results are stored as they finish, so nothing needs saving. It is enough to let the writes under way
//! end, to remove the temporary files, and to say how to go on.

use std::sync::{Mutex, PoisonError};

type Farewell = Box<dyn Fn() -> String + Send>;

static FAREWELL: Mutex<Option<Farewell>> = Mutex::new(None);

/// If a signal comes from now on, `farewell` says what was kept.
pub fn on_stop(farewell: impl Fn() -> String + Send + 'static) {
    *FAREWELL.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(farewell));
}

#[cfg(not(unix))]
pub fn listen() {}

#[cfg(unix)]
pub use unix::listen;

#[cfg(unix)]
mod unix {
    use std::sync::{PoisonError, mpsc};
    use std::thread;
    use std::time::Duration;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level;

    use super::FAREWELL;
    use crate::cli::console;
    use crate::output;

    /// A file system that hangs keeps the process no longer than this.
    const PATIENCE: Duration = Duration::from_secs(5);
    /// Time for a thread that has just stored a result to count it.
    const SETTLING: Duration = Duration::from_millis(20);

    /// Should this fail, a signal still ends the process, and the next run clears up.
    pub fn listen() {
        // Schedulers and terminals send these too, but `nohup` must keep working.
        let others = [SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU];
        let heeded = others.into_iter().filter(|&signal| is_heeded(signal));
        let (ready, is_ready) = mpsc::channel();
        let wanted: Vec<i32> = heeded.chain([SIGINT, SIGTERM]).collect();
        let _ = thread::Builder::new().spawn(move || {
            let signals = Signals::new(wanted);
            let _ = ready.send(());
            if let Some(signal) = signals
                .ok()
                .and_then(|mut signals| signals.forever().next())
            {
                stop(signal);
            }
        });
        let _ = is_ready.recv();
    }

    /// Whether the process is known not to have been told to ignore `signal`.
    fn is_heeded(signal: i32) -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        let ignored = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
        ignored.is_some_and(|ignored| ignored & (1 << (signal - 1)) == 0)
    }

    fn stop(signal: i32) {
        let (cleaning, cleaned) = mpsc::channel::<()>();
        let _ = thread::Builder::new().spawn(move || {
            let _cleaning = cleaning;
            output::halt();
            thread::sleep(SETTLING);
            let name = low_level::signal_name(signal).unwrap_or("a signal");
            let farewell = FAREWELL.lock().unwrap_or_else(PoisonError::into_inner);
            let kept = farewell.as_ref().map(|farewell| farewell());
            console::clear_status_line();
            console::tell(format!("Stopped by {name}. {}", kept.unwrap_or_default()).trim_end());
        });
        let _ = cleaned.recv_timeout(PATIENCE);
        // To end by the signal itself also stops the shell script that started kdrop.
        let _ = low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    }
}
