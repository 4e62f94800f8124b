//! The files of the open ontologies: saving, reloading, and noticing that they have changed.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
};

use roost_store::{
    Conflict, Connection, Error, Naming, Ontology, OntologyId, Progress, Result,
    unstable::FileState,
};

use super::{
    app::Action,
    commands::Command,
    dialogs,
    session::Session,
    task::{Hub, Latest, Task},
    watcher::Watcher,
};
use crate::words;

pub struct Files {
    watcher: Watcher,
    /// The ontologies whose files are not as they were.
    outdated: Latest<u64, Vec<(Ontology, FileState)>>,
    /// The look at the files that has been acted on.
    handled: Option<u64>,
    work: Option<Task<Option<String>>>,
    progress: Progress,
    /// The error about a changed file, which holds only until that is as it was.
    complaint: Option<String>,
    merges: Arc<Mutex<Vec<Merge>>>,
}

/// A reload that had conflicts, and is not saved yet.
struct Merge {
    ontology: OntologyId,
    revision: u64,
    conflicts: Vec<Conflict>,
}

impl Files {
    pub fn new(hub: &Hub) -> Self {
        let (outdated, handled, work, progress, complaint, merges) = Default::default();
        Self {
            watcher: Watcher::new(hub.context.clone()),
            outdated,
            handled,
            work,
            progress,
            complaint,
            merges,
        }
    }

    /// Has the files looked at again.
    pub fn check(&self) {
        self.watcher.ring();
    }

    pub fn update(&mut self, session: &Session, ontologies: &[Ontology], is_typing: bool) {
        self.watcher
            .watch(ontologies.iter().filter_map(Ontology::file).map(PathBuf::from).collect());
        if let Some(failure) = Task::poll(&mut self.work) {
            let was_outdated = self.outdated.peek().is_some_and(|it| !it.1.is_empty());
            self.complaint = failure.filter(|_| was_outdated);
            self.check();
        }
        let look = self.watcher.rings();
        let answer = self.outdated.get(look, |_| {
            session.refresh();
            session.connection(|connection| {
                let all = connection.ontologies().unwrap_or_default().into_iter();
                all.filter_map(|it| {
                    Some((it.file_state().filter(|it| *it != FileState::Unchanged)?, it))
                })
                .map(|(state, it)| (it, state))
                .collect()
            })
        });
        let Some((_, outdated)) = answer.filter(|(answered, _)| **answered == look) else { return };
        if let Some(text) = self.complaint.take_if(|_| outdated.is_empty()) {
            session.hub.send(Action::Retract(text));
        }
        // A working copy only stands for its file, so with nothing to merge it simply follows.
        let follows =
            |(it, state): &(Ontology, _)| *state == FileState::Changed && it.unsaved_edits == 0;
        let is_due = session.origin.is_working_copy && !is_typing && self.work.is_none();
        if is_due
            && self.handled.replace(look) != Some(look)
            && !outdated.is_empty()
            && outdated.iter().all(follows)
        {
            self.reload(session);
            // A file that cannot be read is not tried again until it changes again.
            self.handled = Some(look + 1);
        }
    }

    pub fn outdated(&self) -> &[(Ontology, FileState)] {
        let is_current =
            |(look, _): &(&u64, _)| **look == self.watcher.rings() && self.work.is_none();
        self.outdated.peek().filter(is_current).map_or(&[], |(_, outdated)| outdated)
    }

    /// Of a save or a reload that is under way.
    pub fn progress(&self) -> Option<&Progress> {
        self.work.as_ref().map(|_| &self.progress)
    }

    fn start(
        &mut self,
        session: &Session,
        work: impl FnOnce(&mut Connection, &mut Vec<Merge>, &Hub, &Progress) -> Result<()>
        + Send
        + 'static,
    ) {
        self.progress = Progress::default();
        let (hub, progress) = (session.hub.clone(), self.progress.clone());
        let merges = Arc::clone(&self.merges);
        self.work = Some(session.write(move |connection| {
            let mut merges = merges.lock().unwrap_or_else(PoisonError::into_inner);
            let failure = work(connection, &mut merges, &hub, &progress).err()?.to_string();
            hub.send(Action::Fail(failure.clone()));
            Some(failure)
        }));
    }

    /// Saves the active ontology, and every other that has unsaved edits.
    pub fn save(&mut self, session: &Session) {
        let (active, naming) = (session.ontology(), session.naming().clone());
        self.start(session, move |connection, merges, hub, progress| {
            let mut wanted = connection.ontologies()?;
            wanted.retain(|it| it.id == active || (it.unsaved_edits > 0 && it.file().is_some()));
            let (mut told, mut warnings) = (Vec::new(), Vec::new());
            for ontology in wanted {
                match connection.save(ontology.id, progress) {
                    Err(Error::NoFile(_) | Error::FileGone(_)) if ontology.id == active => {
                        hub.send(Command::SaveAs)
                    }
                    saved => {
                        let saved = saved?;
                        told.push(words::saved(&saved, &words::file_name(&saved.path)));
                        warnings.extend(words::save_warnings(&saved));
                        for merge in merges.extract_if(.., |it| it.ontology == ontology.id) {
                            warnings.extend(merge.reminders(connection, &naming)?);
                        }
                    }
                }
            }
            hub.send(Action::outcome(told.join(" "), warnings));
            Ok(())
        });
    }

    /// Reloads every file that has changed.
    pub fn reload(&mut self, session: &Session) {
        let (active, naming) = (session.ontology(), session.naming().clone());
        self.start(session, move |connection, merges, hub, progress| {
            let mut changed = connection.ontologies()?;
            changed.retain(|it| it.file_state() == Some(FileState::Changed));
            let ids: Vec<_> = if changed.is_empty() {
                vec![active]
            } else {
                changed.iter().map(|it| it.id).collect()
            };
            for ontology in ids {
                merges.extend(reload(connection, ontology, &naming, hub, progress)?);
            }
            Ok(())
        });
    }
}

impl Merge {
    fn reminders(&self, connection: &Connection, naming: &Naming) -> Result<Vec<String>> {
        connection.read(self.ontology, naming, |view| {
            let remind = |conflict| {
                let title = view.describe_conflict(conflict)?.title;
                Ok(format!("Saved, but the conflict from the reload is not settled: {title}."))
            };
            view.unsettled(&self.conflicts, self.revision)?.into_iter().map(remind).collect()
        })
    }
}

fn reload(
    connection: &mut Connection,
    ontology: OntologyId,
    naming: &Naming,
    hub: &Hub,
    progress: &Progress,
) -> Result<Option<Merge>> {
    let reloaded = connection.reload(ontology, &hub.home.directory, progress)?;
    if !reloaded.conflicts.is_empty() {
        let described = connection.read(ontology, naming, |view| {
            reloaded.conflicts.iter().map(|it| view.describe_conflict(it)).collect()
        })?;
        hub.send(Action::Show(Box::new(dialogs::Conflicts(described))));
    }
    hub.send(Action::outcome(words::reloaded(&reloaded), reloaded.warnings));
    let merge = Merge { ontology, revision: connection.revision()?, conflicts: reloaded.conflicts };
    Ok(Some(merge).filter(|it| !it.conflicts.is_empty()))
}
