//! Pictures and downloads. Both take real work, so they take turns, and a download is streamed.

use std::io::{self, Write};
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::http::header::{CACHE_CONTROL, CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use bytes::Bytes;
use ntown_common::row::Row;
use ntown_common::span::Span;
use ntown_common::spec::LoadedSpec;
use ntown_formats::destination::Destination;
use ntown_formats::picture::Overlays;
use ntown_formats::problems::Presentation;
use ntown_formats::results::{Coverage, Format, Layout};
use ntown_formats::table::TableFormat;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;

use crate::App;
use crate::reply::{Failure, Reply, blocking};
use crate::results::each_row;

const MAX_DOWNLOADS: usize = 4;
const PIECE_BYTES: usize = 64 << 10;
const PIECES_AHEAD: usize = 4;
/// A result never changes, and its address names the store.
const KEEP: &str = "private, max-age=86400";

pub struct Turns {
    pictures: Arc<Semaphore>,
    downloads: Arc<Semaphore>,
}

impl Default for Turns {
    fn default() -> Turns {
        let pictures = Arc::new(Semaphore::new(1));
        Turns { pictures, downloads: Arc::new(Semaphore::new(MAX_DOWNLOADS)) }
    }
}

pub fn picture_address(store: u64, run: u64, row: &Row) -> String {
    format!("/runs/{run}/{}/{}.svg?store={store:016x}", row.n, row.objective.name())
}

pub async fn picture(
    State(app): State<Arc<App>>,
    Path((run, n, name)): Path<(u64, u64, String)>,
) -> Reply {
    let turn = app.turns.pictures.clone().acquire_owned().await;
    let draw = move || {
        let _held = turn;
        let engine = &app.dashboard.engine;
        let spec = engine.load(run)?;
        let presentation = presentation(&app, &spec)?;
        let mut rows = Vec::new();
        each_row(engine, run, &spec, Span::new(n, n), |row| {
            rows.push(row);
            Ok(())
        })?;
        rows.retain(|row| name.strip_suffix(".svg") == Some(row.objective.name()));
        if rows.is_empty() {
            return Err(Failure::not_found(format!("Run {run} has no such result.")));
        }
        Ok(presentation.picture(&rows, Overlays::default())?.into_svg())
    };
    let svg = blocking(draw).await?;
    Ok(([(CONTENT_TYPE, "image/svg+xml"), (CACHE_CONTROL, KEEP)], svg).into_response())
}

/// The same bytes as `ntown results` prints.
pub async fn download(app: Arc<App>, run: u64, format: TableFormat) -> Reply {
    let Ok(turn) = app.turns.downloads.clone().try_acquire_owned() else {
        let why = format!("{MAX_DOWNLOADS} downloads are under way. Try again when one has ended.");
        return Err(Failure(StatusCode::SERVICE_UNAVAILABLE, why));
    };
    let opener = app.clone();
    let spec = blocking(move || Ok(opener.dashboard.engine.load(run)?)).await?;
    presentation(&app, &spec)?;
    let (pieces, body) = mpsc::channel(PIECES_AHEAD);
    let out = Destination::stream(Pipe(pieces.clone()));
    tokio::spawn(async move {
        let _held = turn;
        // A download that breaks off must not look like one that is complete.
        if let Err(Failure(_, why)) = blocking(move || write(&app, run, &spec, format, out)).await {
            let _ = pieces.send(Err(io::Error::other(why))).await;
        }
    });
    let (media_type, extension) = match format {
        TableFormat::Json => ("application/json", "json"),
        _ => ("text/csv; charset=utf-8", "csv"),
    };
    let disposition = format!("attachment; filename=\"run-{run}.{extension}\"");
    let headers = [(CONTENT_TYPE, media_type.into()), (CONTENT_DISPOSITION, disposition)];
    Ok((headers, Body::from_stream(ReceiverStream::new(body))).into_response())
}

fn write(app: &App, run: u64, spec: &LoadedSpec, form: TableFormat, out: Destination) -> Reply<()> {
    let layout = Layout { format: Format::Table(form), shapes: false, measures: false };
    let mut writer = layout.writer(spec, presentation(app, spec)?, Coverage::Settled, out);
    let all = Span::new(spec.sizes.smallest(), spec.sizes.largest());
    each_row(&app.dashboard.engine, run, spec, all, |row| writer.push(row))?;
    writer.finish()?;
    Ok(())
}

fn presentation<'a>(app: &App, spec: &'a LoadedSpec) -> Reply<&'a dyn Presentation> {
    let presentation = app.dashboard.registry.presentation(&*spec.instance);
    presentation.map_err(|_| Failure::not_found("This run has no results of its own."))
}

/// It blocks while the reader is behind, and fails once the reader has gone.
struct Pipe(mpsc::Sender<io::Result<Bytes>>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE_BYTES)];
        let sent = self.0.blocking_send(Ok(Bytes::copy_from_slice(piece)));
        sent.map(|()| piece.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
