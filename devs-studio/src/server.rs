//! From the options to a server that runs until it is interrupted.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;

use crate::editor::{Editor, Source};
use crate::guard::Guard;
use crate::manager::{Launcher, Manager};
use crate::routes::{self, Studio};

/// How often files and the database are checked for what others have done to them.
const POLL: Duration = Duration::from_millis(500);

/// What to serve, and where.
pub struct Options {
    /// The model.
    pub source: Source,
    /// With port 0, any free one is taken.
    pub address: SocketAddr,
    /// The names by which browsers may call this machine, besides `localhost`.
    pub names: Vec<String>,
    /// How a simulation is started.
    pub launcher: Launcher,
}

/// Calls `announce` with the address once it listens, and returns after a signal to end. Unsaved
/// edits are then in the file that it names.
pub fn serve(options: Options, announce: impl FnOnce(&str)) -> Result<Option<PathBuf>, String> {
    let Options { source, address, names, launcher } = options;
    let guard = Guard::new(address.ip(), names).map_err(|error| format!("cannot make a token: {error}"))?;
    let studio = Arc::new(Studio::new(Editor::open(source)?, Manager::new(launcher)));
    let work = async {
        let listener = TcpListener::bind(address).await?;
        let ending = ending()?;
        announce(&format!("http://{}/?token={}", reachable(listener.local_addr()?), guard.token));
        tokio::select! {
            served = axum::serve(listener, routes::all(Arc::clone(&studio), guard)) => served?,
            () = watch_outside(&studio) => {}
            () = ending => {}
        }
        studio.manager.stop().await;
        io::Result::Ok(studio.with_editor(|editor| editor.rescue()).await)
    };
    let failed = |error| format!("cannot serve on {address}: {error}");
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    let rescued = runtime.block_on(work).map_err(failed);
    runtime.shutdown_timeout(POLL);
    rescued?
}

fn reachable(address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => (Ipv4Addr::LOCALHOST, address.port()).into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => (Ipv6Addr::LOCALHOST, address.port()).into(),
        _ => address,
    }
}

async fn watch_outside(studio: &Arc<Studio>) {
    loop {
        tokio::time::sleep(POLL).await;
        studio.with_editor(Editor::poll).await.unwrap_or_default();
    }
}

/// Listens from the call on, not just from when it is first awaited.
#[cfg(unix)]
fn ending() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    // Under `nohup`, which takes stderr off the terminal, a hangup must stay ignored.
    let is_attended = io::IsTerminal::is_terminal(&io::stderr());
    let mut hangup = signal(if is_attended { SignalKind::hangup() } else { SignalKind::terminate() })?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = hangup.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn ending() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
