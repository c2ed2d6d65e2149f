//! The user's Node, as a child that stands in for us: it gets our signals, and we end as it does.

use std::io::{self, ErrorKind};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use pellucid_instrument::trace::Ending;

use crate::LaunchError;

/// The first with `module.register`, through which ES modules are instrumented.
const OLDEST: (u32, u32) = (20, 6);

pub(crate) fn command() -> Result<Command, LaunchError> {
    let output =
        Command::new("node").arg("--version").stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => LaunchError::NoNode,
            _ => LaunchError::Start(cause),
        })?;
    let version = String::from_utf8_lossy(&output.stdout).trim().to_owned();
    let mut numbers = version.trim_start_matches('v').split('.').map(str::parse::<u32>);
    match (numbers.next(), numbers.next()) {
        (Some(Ok(major)), Some(Ok(minor))) if (major, minor) < OLDEST => Err(LaunchError::OldNode(version)),
        _ => Ok(Command::new("node")),
    }
}

#[cfg(unix)]
pub(crate) fn run(command: &mut Command) -> io::Result<ExitStatus> {
    use std::io::IsTerminal;

    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR2};

    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR2])?;
    let mut child: Child = command.spawn()?;
    let (pid, handle) = (Pid::from_child(&child), signals.handle());
    // A terminal sends these to the child too.
    let has_arrived = |signal| matches!(signal, SIGINT | SIGQUIT) && io::stdin().is_terminal();
    let status = std::thread::scope(|scope| {
        scope.spawn(|| {
            for signal in signals.forever().filter(|&signal| !has_arrived(signal)).filter_map(Signal::from_named_raw) {
                // The child may have ended just now.
                _ = kill_process(pid, signal);
            }
        });
        let status = child.wait();
        handle.close();
        status
    });
    // Dropping a handler leaves its signal ignored, and the work after the run has to be interruptible.
    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(true.into()))?;
    }
    status
}

#[cfg(not(unix))]
pub(crate) fn run(command: &mut Command) -> io::Result<ExitStatus> {
    command.spawn().and_then(|mut child: Child| child.wait())
}

/// Is set when the user wants us to stop.
pub(crate) fn interruption() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::<AtomicBool>::default();
    #[cfg(unix)]
    for signal in [signal_hook::consts::SIGHUP, signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM] {
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}

pub fn ending_of(status: ExitStatus) -> Ending {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return Ending::Signalled(signal);
    }
    Ending::Exited(status.code().unwrap_or(1))
}

/// Ends this process with the same status, or by the same signal.
pub fn exit_as(status: ExitStatus) -> ! {
    #[cfg(unix)]
    if let Ending::Signalled(signal) = ending_of(status) {
        _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    }
    std::process::exit(status.code().unwrap_or(1))
}
