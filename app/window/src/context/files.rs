//! The files of the open ontologies: saving, reloading, and noticing that they have changed.

use std::path::PathBuf;

use roost_model::Progress;
use roost_snapshot::{Connection, Error, Ontology, Result};
use roost_sync::source_file::{FileState, file_state};
use roost_workspace::{
    Target,
    jobs::{FileWatcher, Latest, Task},
    messages,
    operations::files::{Merged, Reload, Save},
    unresolved::Merge,
};

use super::{
    action::{Action, DialogRequest},
    commands::Command,
    hub::Hub,
    session::Session,
};

pub struct Files {
    watcher: FileWatcher,
    /// The ontologies whose files have changed or are missing, by the watcher's change count.
    outdated: Latest<u64, Vec<(Ontology, FileState)>>,
    /// The watcher's change count for which an automatic reload was last considered.
    handled: Option<u64>,
    work: Option<Task<Option<String>>>,
    progress: Progress,
    /// The error message about a changed file. The message is dismissed once no file is outdated.
    file_error: Option<String>,
}

impl Files {
    pub fn new(hub: &Hub) -> Self {
        Self {
            watcher: FileWatcher::new(hub.jobs.clone()),
            outdated: Default::default(),
            handled: Default::default(),
            work: Default::default(),
            progress: Default::default(),
            file_error: Default::default(),
        }
    }

    /// Asks for the files to be checked again.
    pub fn check(&self) {
        self.watcher.report_change();
    }

    pub fn update(&mut self, session: &Session, ontologies: &[Ontology], is_typing: bool) {
        self.watcher
            .watch(ontologies.iter().filter_map(Ontology::file).map(PathBuf::from).collect());
        if let Some(failure) = Task::poll(&mut self.work) {
            let was_outdated = self.outdated.peek().is_some_and(|latest| !latest.1.is_empty());
            self.file_error = failure.filter(|_| was_outdated);
            self.check();
        }
        let change_count = self.watcher.change_count();
        let answer = self.outdated.get(change_count, |_| {
            session.refresh();
            session.connection(|connection| {
                let all = connection.ontologies().unwrap_or_default().into_iter();
                all.filter_map(|ontology| {
                    // An unreadable file gets the banner too. Reloading it reports the cause.
                    let state = file_state(&ontology).unwrap_or(Some(FileState::Changed))?;
                    (state != FileState::Unchanged).then_some((ontology, state))
                })
                .collect()
            })
        });
        let Some((_, outdated)) = answer.filter(|(answered, _)| **answered == change_count) else {
            return;
        };
        if let Some(text) = self.file_error.take_if(|_| outdated.is_empty()) {
            session.hub.send(Action::DismissNotice(text));
        }
        // A working copy only mirrors its file, so it reloads by itself if it has no edits to
        // merge.
        let follows = |(ontology, state): &(Ontology, _)| {
            *state == FileState::Changed && ontology.unsaved_edits == 0
        };
        let is_due = session.origin.is_working_copy && !is_typing && self.work.is_none();
        if is_due
            && self.handled.replace(change_count) != Some(change_count)
            && !outdated.is_empty()
            && outdated.iter().all(follows)
        {
            self.reload(session);
            // A file that cannot be read is not tried again until it changes again.
            self.handled = Some(change_count + 1);
        }
    }

    pub fn outdated(&self) -> &[(Ontology, FileState)] {
        let is_current = |(change_count, _): &(&u64, _)| {
            **change_count == self.watcher.change_count() && self.work.is_none()
        };
        self.outdated.peek().filter(is_current).map_or(&[], |(_, outdated)| outdated)
    }

    /// Returns the progress of the running save or reload.
    pub fn progress(&self) -> Option<&Progress> {
        self.work.as_ref().map(|_| &self.progress)
    }

    fn start(
        &mut self,
        session: &Session,
        work: impl FnOnce(&mut Connection, &Hub, &Progress) -> Result<()> + Send + 'static,
    ) {
        self.progress = Progress::default();
        let hub = session.hub.clone();
        let progress = self.progress.clone();
        self.work = Some(session.write(move |connection| {
            let failure = work(connection, &hub, &progress).err()?.to_string();
            hub.send(Action::Fail(failure.clone()));
            Some(failure)
        }));
    }

    /// Saves the active ontology, and every other that has unsaved edits.
    pub fn save(&mut self, session: &Session) {
        let active = session.target();
        self.start(session, move |connection, hub, progress| {
            let mut wanted = connection.ontologies()?;
            wanted.retain(|ontology| {
                ontology.id == active.ontology
                    || (ontology.unsaved_edits > 0 && ontology.file().is_some())
            });
            let mut summaries = Vec::new();
            let mut all_warnings = Vec::new();
            for ontology in wanted {
                let target = Target { ontology: ontology.id, ..active.clone() };
                match target.run(connection, &Save::default(), progress) {
                    Err(Error::NoFile(_) | Error::FileGone(_))
                        if ontology.id == active.ontology =>
                    {
                        hub.send(Command::SaveAs)
                    }
                    result => {
                        let (saved, warnings) = result?;
                        summaries
                            .push(messages::saved(saved.edits, &messages::file_name(&saved.path)));
                        all_warnings.extend(warnings);
                    }
                }
            }
            hub.send(Action::outcome(summaries.join(" "), all_warnings));
            Ok(())
        });
    }

    /// Reloads every file that has changed, or else the file of the active ontology.
    pub fn reload(&mut self, session: &Session) {
        let active = session.target();
        self.start(session, move |connection, hub, progress| {
            let mut changed = connection.ontologies()?;
            changed.retain(|ontology| {
                matches!(file_state(ontology), Ok(Some(FileState::Changed)) | Err(_))
            });
            let ids = changed.iter().map(|ontology| ontology.id);
            for ontology in ids.chain(changed.is_empty().then_some(active.ontology)) {
                let target = Target { ontology, ..active.clone() };
                let (merged, warnings) = target.run(connection, &Reload::default(), progress)?;
                announce_merge(hub, merged, warnings);
            }
            Ok(())
        });
    }
}

/// Shows the summary, the warnings and the conflicts of a merge that has been made.
pub fn announce_merge(
    hub: &Hub,
    Merged { summary, revision, conflicts }: Merged,
    warnings: Vec<String>,
) {
    if !conflicts.is_empty() {
        let (conflicts, described) =
            conflicts.into_iter().map(|it| (it.changes, it.described)).unzip();
        hub.send(DialogRequest::Conflicts(described));
        hub.send(Action::Merged(Merge { revision, conflicts }));
    }
    hub.send(Action::outcome(summary, warnings));
}
