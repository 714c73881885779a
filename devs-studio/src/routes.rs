//! What the page can ask. All but the files and the events is a POST with JSON both ways.
//!
//! The page is built into the same binary, so the routes under `/internal` may change with it.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError};

use axum::extract::{DefaultBodyLimit, RawQuery, State};
use axum::http::StatusCode;
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router, middleware};
use devs_tools::Metrics;
use devs_tools::markup::Element;
use futures_util::stream;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::{Value, json};
use tokio::sync::watch;

use crate::editor::{Editor, Refusal, Viewer};
use crate::guard::{self, Guard};
use crate::manager::Manager;
use crate::tree::Id;
use crate::{assets, pictures, run_routes};

/// A change file travels in one request.
const LARGEST_REQUEST: usize = 16 << 20;

/// The metrics of further models would not be read.
const MOST_MEASURED: usize = 500;

pub struct Studio {
    editor: Mutex<Editor>,
    /// What browsers know of the editor besides the model's revision.
    headline: watch::Sender<Value>,
    pub manager: Manager,
}

pub type Shared = State<Arc<Studio>>;
pub type Answer = Result<Json<Value>, Refusal>;

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (StatusCode::CONFLICT, Json(self)).into_response()
    }
}

/// Keeps slow work, and any panic in it, away from the thread that serves.
pub async fn aside<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, String> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| format!("the studio has failed at this: {error}"))?
}

impl Studio {
    pub fn new(editor: Editor, manager: Manager) -> Self {
        Self { headline: watch::Sender::new(editor.headline()), editor: Mutex::new(editor), manager }
    }

    /// One at a time; and if it has changed anything, all browsers hear of it.
    pub async fn with_editor<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&mut Editor) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        let studio = Arc::clone(self);
        aside(move || {
            let mut editor = studio.editor.lock().unwrap_or_else(PoisonError::into_inner);
            let (result, now) = (work(&mut editor), editor.headline());
            studio.headline.send_if_modified(|known| std::mem::replace(known, now) != *known);
            result
        })
        .await
    }
}

fn editing<R>(work: fn(&mut Editor, R) -> Result<Value, Refusal>) -> MethodRouter<Arc<Studio>>
where
    R: DeserializeOwned + Send + 'static,
{
    post(move |State(studio): Shared, Json(request): Json<R>| async move {
        studio.with_editor(move |editor| Ok(work(editor, request))).await?.map(Json)
    })
}

#[derive(Deserialize)]
struct Named {
    name: String,
    instance: Option<Id>,
}

#[derive(Deserialize)]
struct Target {
    target: Id,
}

pub fn all(studio: Arc<Studio>, guard: Guard) -> Router {
    let page = assets::page(&guard.token);
    let api = Router::new()
        .route("/events", get(events))
        .route("/edit", editing(Editor::edit))
        .route("/undo", editing(|editor, request| editor.reverse(&request, false)))
        .route("/redo", editing(|editor, request| editor.reverse(&request, true)))
        .route("/save", editing(Editor::save))
        .route("/merge", editing(Editor::merge))
        .route("/reload", editing(|editor, _: IgnoredAny| Ok(json!(editor.reload()?))))
        .route("/source", editing(|editor, Target { target }| Ok(editor.element(target)?.to_xml().into())))
        .route("/uses", editing(|editor, Target { target }| Ok(json!(editor.uses(target)?))))
        .route("/news", editing(|editor, viewer| Ok(editor.news(viewer)?)))
        .route("/metrics", post(metrics))
        .route("/diagram", post(diagram))
        .route("/rust", post(rust))
        .route(
            "/layout",
            post(async |Json(graph)| Answer::Ok(Json(aside(move || pictures::layout(&graph)).await?))),
        )
        .route("/xml", post(async |Json(element): Json<Element>| Json(element.to_xml())))
        .route("/parse", post(parse))
        .nest("/run", run_routes::all());
    Router::new()
        .route("/", get(page))
        .route(&format!("{}{{token}}/{{*name}}", assets::FOLDER), get(assets::file))
        .nest("/internal", api)
        .layer(DefaultBodyLimit::max(LARGEST_REQUEST))
        .layer(middleware::from_fn_with_state(Arc::new(guard), guard::check))
        .with_state(studio)
}

async fn diagram(State(studio): Shared, Json(Named { name, instance }): Json<Named>) -> Answer {
    let review = studio.with_editor(move |editor| editor.review(instance)).await?;
    Ok(Json(aside(move || pictures::of_template(&review.survey_with(&name), &name)).await?))
}

async fn metrics(State(studio): Shared, Json(Viewer { instance, .. }): Json<Viewer>) -> Answer {
    let survey = studio.with_editor(move |editor| editor.review(instance)).await?.widest_survey();
    let ids = 0..survey.models.len().min(MOST_MEASURED);
    Ok(Json(aside(move || Ok(ids.map(|id| json!(Metrics::new(&survey, id))).collect())).await?))
}

async fn parse(Json(xml): Json<String>) -> Answer {
    let element = aside(move || Element::parse(&xml).map_err(|error| error.to_string())).await?;
    Ok(Json(json!(element)))
}

async fn rust(State(studio): Shared, Json(Named { name, .. }): Json<Named>) -> Answer {
    let draft = studio.with_editor(move |editor| editor.draft_of(Some(&name))).await?;
    Ok(Json(aside(move || draft.rust()).await?.into()))
}

/// First all that has happened after the revision `since`, then each change. A slow reader gets
/// several changes as one, so nothing queues up for it.
async fn events(State(studio): Shared, RawQuery(query): RawQuery) -> impl IntoResponse {
    let number = |name| query.as_ref()?.split('&').find_map(|it| it.strip_prefix(name)?.parse().ok());
    let viewer = Viewer { since: number("since="), instance: number("instance=") };
    let (mut model, mut run) = (studio.headline.subscribe(), studio.manager.watch());
    model.mark_changed();
    run.mark_changed();
    let events =
        stream::unfold((studio, model, run, viewer), async |(studio, mut model, mut run, mut viewer)| {
            let (name, data) = tokio::select! {
                biased;
                _ = model.changed() => {
                    let news = studio.with_editor(move |editor| editor.news(viewer)).await.ok()?;
                    viewer.since = news["revision"].as_i64();
                    ("model", news)
                }
                _ = run.changed() => ("run", run.borrow_and_update().clone()),
            };
            let event = Event::default().event(name).data(data.to_string());
            Some((Ok::<_, Infallible>(event), (studio, model, run, viewer)))
        });
    Sse::new(events).keep_alive(KeepAlive::default())
}
