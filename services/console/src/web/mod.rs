//! The web server: the page's files, and the JSON that it exchanges.

#![allow(clippy::disallowed_types, clippy::disallowed_methods, reason = "this is the edge")]

mod assets;
mod connections;
mod drafts;
mod guard;
mod jobs;
mod login;
mod packing;
mod past;
mod reels;
mod refusal;
mod requests;
mod sessions;
mod tickets;

use std::io;
use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, State};
use axum::routing::{get, post};
use axum::{Router, middleware};
use headland_access::Registry;
use headland_protocol::{Id, ServiceId, Site};
use headland_service::Blueprint;

use crate::Planner;
use crate::archive::Archive;
use crate::desk::Desk;
use crate::service::Console;

/// For every body but an upload: a `resume` that lifts 20,000 holds.
const MAX_BODY_BYTES: usize = 1 << 20;

/// How the console is set up.
pub struct Options {
    /// Only this site's users can log in.
    pub site: Site,
    /// Without them there is no login, and the page answers only under a loopback name.
    pub users: Option<Registry>,
    /// With this, it serves HTTPS.
    pub tls: Option<Arc<rustls::ServerConfig>>,
    /// Where the logger writes.
    pub recordings: PathBuf,
    /// Where new missions are saved.
    pub missions: PathBuf,
    /// What plans them.
    pub planner: Box<dyn Planner>,
}

struct Server {
    desk: Arc<Desk>,
    sessions: Option<sessions::Sessions>,
    reels: reels::Reels,
    tickets: tickets::Tickets,
    drafts: drafts::Drafts,
    archive: Archive,
    /// Apart from the drafts' own, so that an observer cannot keep an operator from planning.
    readers: jobs::Jobs,
}

type App = State<Arc<Server>>;

/// Serves the page from a thread of its own, for the rest of the process, and returns the service
/// that feeds it.
pub fn serve(listener: TcpListener, options: Options) -> io::Result<Blueprint> {
    let Options { site, users, tls, recordings, missions, planner } = options;
    let (address, desk) = (listener.local_addr()?, Arc::new(Desk::default()));
    if users.is_none() && !address.ip().is_loopback() {
        return Err(io::Error::other("off loopback, the console needs users"));
    }
    let sessions = users.map(|it| sessions::Sessions::new(it, site, address.port(), tls.is_some()));
    let server = Arc::new(Server {
        desk: Arc::clone(&desk),
        sessions,
        reels: reels::Reels::default(),
        tickets: tickets::Tickets::from_now(),
        drafts: drafts::Drafts::new(planner, missions),
        archive: Archive(recordings),
        readers: jobs::Jobs::at_once(2),
    });
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    listener.set_nonblocking(true)?;
    let listener = {
        let _entered = runtime.enter();
        tokio::net::TcpListener::from_std(listener)?
    };
    let work = async move {
        tokio::spawn(reels::paint(Arc::clone(&server)));
        tokio::spawn(past::recall(Arc::clone(&server)));
        connections::accept(listener, tls, router(server)).await;
    };
    std::thread::Builder::new().name("console-web".into()).spawn(move || runtime.block_on(work))?;
    let build = move |boot: &mut _| Ok(Console::new(Arc::clone(&desk), boot));
    Ok(Blueprint::new(ServiceId::only("console"), build))
}

fn router(server: Arc<Server>) -> Router {
    let operators = Router::new()
        .route("/api/request", post(requests::send))
        .route("/api/survey", post(drafts::survey))
        .route("/api/plan", post(drafts::plan))
        .route("/api/rehearse", post(drafts::rehearse))
        .route("/api/offer", post(drafts::offer))
        .route_layer(middleware::from_fn(login::operators_only));
    let users = Router::new()
        .route("/api/logout", post(login::log_out))
        .route("/api/live/frame", get(reels::live_frame))
        .route("/api/{reel}/frame", get(reels::film_frame))
        .route("/api/{reel}/scene", get(reels::scene))
        .route("/api/{reel}/ground", get(reels::ground))
        .route("/api/{reel}/layout", get(reels::layout))
        .route("/api/{reel}/history", get(reels::history))
        .route("/api/past", get(past::list))
        .route("/api/report", get(past::report))
        .route("/api/replay", post(past::replay))
        .merge(operators)
        .route_layer(middleware::from_fn_with_state(Arc::clone(&server), login::users_only));
    Router::new()
        .route("/api/session", get(login::session))
        .route("/api/login", post(login::log_in))
        .merge(users)
        .fallback(assets::serve)
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(middleware::from_fn(packing::pack))
        .layer(middleware::from_fn_with_state(Arc::clone(&server), guard::guard))
        .with_state(server)
}

/// 122 bits from the operating system.
fn new_id() -> Id {
    uuid::Uuid::new_v4().to_string().as_str().into()
}
