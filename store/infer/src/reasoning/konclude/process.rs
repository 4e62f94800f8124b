//! Runs Konclude as a child process, and stops it when its time is up.

use std::{
    fs,
    fs::File,
    io,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use roost_model::Progress;
use roost_reason::{Error, Result};

pub(super) const ONTOLOGY: &str = "ontology.ofn";

/// Without this setting, Konclude hangs on some small ontologies with individuals, and misses
/// clashes between data values.
const CONFIGURATION: &str = r#"<RequestMessage xmlns="http://www.owllink.org/owllink#">
<Set key="Konclude.Calculation.Precomputation.ForceFullCompletionGraphConstruction"><Literal>true</Literal></Set>
</RequestMessage>"#;

const MISSING: &str = "Konclude, the reasoner for OWL 2 DL, is not installed. Install the package `konclude`, \
    or get it from https://github.com/konclude/Konclude and set ROOST_KONCLUDE to the program";

pub(super) struct Response {
    pub text: String,
    /// The first error in Konclude's log, or its exit status if it failed without one.
    pub complaint: Option<String>,
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Both calls fail only if the process has already ended.
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// Runs Konclude, up to twice. Its threads make the search differ from run to run, and a run
/// sometimes gets stuck, so the first run gets only a sixth of the time.
pub(super) fn run(
    ontology: &str,
    request: &str,
    time_limit: Duration,
    progress: &Progress,
) -> Result<Response> {
    for attempt_limit in [time_limit / 6, time_limit - time_limit / 6] {
        if let Some(response) = run_once(ontology, request, attempt_limit, progress)? {
            return Ok(response);
        }
    }
    Err(Error::Unavailable(format!(
        "Konclude did not finish within {} s",
        time_limit.as_secs_f32()
    )))
}

/// Runs Konclude once. Returns `None` if the time runs out.
fn run_once(
    ontology: &str,
    request: &str,
    time_limit: Duration,
    progress: &Progress,
) -> Result<Option<Response>> {
    let failed = |error: io::Error| Error::Unavailable(format!("Konclude cannot be run: {error}"));
    let folder = tempfile::tempdir().map_err(failed)?;
    let path = |name: &str| folder.path().join(name);
    for (name, text) in
        [(ONTOLOGY, ontology), ("request.xml", request), ("configuration.xml", CONFIGURATION)]
    {
        fs::write(path(name), text).map_err(failed)?;
    }
    let program = std::env::var_os("ROOST_KONCLUDE")
        .map_or(Ok("Konclude".into()), std::path::absolute)
        .map_err(failed)?;
    // Konclude hangs with only one worker.
    let workers = std::thread::available_parallelism().map_or(2, |it| it.get().clamp(2, 8));
    tracing::debug!(?program, workers, ?time_limit, "running Konclude");
    let child = Command::new(program)
        .args([
            "owllinkfile",
            "-c",
            "configuration.xml",
            "-i",
            "request.xml",
            "-o",
            "response.xml",
            "-w",
            &workers.to_string(),
        ])
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .stdout(File::create(path("log")).map_err(failed)?)
        .stderr(Stdio::null())
        .spawn();
    let mut running = Running(child.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::Unavailable(MISSING.to_owned()),
        _ => failed(error),
    })?);
    let start = Instant::now();
    let status = loop {
        match running.0.try_wait().map_err(failed)? {
            Some(status) => break status,
            None if start.elapsed() > time_limit => return Ok(None),
            None => std::thread::sleep(Duration::from_millis(2)),
        }
        progress.advance(0)?;
    };
    let log = String::from_utf8_lossy(&fs::read(path("log")).map_err(failed)?).into_owned();
    let error = log
        .lines()
        .find_map(|line| Some(line.strip_prefix("{error}")?.split_once(">> ")?.1.to_owned()));
    let complaint = error.or((!status.success()).then(|| status.to_string()));
    Ok(Some(Response {
        text: fs::read_to_string(path("response.xml")).unwrap_or_default(),
        complaint,
    }))
}
