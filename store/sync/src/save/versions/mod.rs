//! The earlier versions of an ontology's file, from which a save restores what was undone.
//!
//! Each save stores the changes that it wrote and a patch back to the bytes that it replaced. The
//! next save adds up those changes to find the version that is closest to the database.

mod reverse_patch;
mod saved_changes;

use std::io;

use foldhash::{HashMap, HashSet};
use roost_db::{Change, Database, OntologyId, saved_versions, source_file};
use roost_model::{Action, Fingerprint};
use roost_snapshot::{Connection, Ontology, Result, error::write_failed, ontology::stored_digest};

use self::saved_changes::{Cause, SavedChanges};

/// A version of the file that is closer to the database than the present one.
pub(super) struct EarlierVersion {
    /// The file as it was on disk.
    pub bytes: Vec<u8>,
    /// The changes to the database that take back what later saves have merely implied.
    pub no_longer_implied: Vec<Change>,
    /// The edits that this version lacks.
    pub unsaved: Vec<Change>,
}

/// The changes that the file lacks.
pub(super) struct Unsaved {
    pub changes: Vec<Change>,
    requested: HashSet<Fingerprint>,
}

impl Unsaved {
    pub fn of(database: &Database, ontology: OntologyId) -> Result<Self> {
        Ok(Self {
            changes: source_file::unsaved(database, ontology)?,
            requested: source_file::unsaved_on_request(database, ontology)?,
        })
    }

    fn with_causes(&self) -> impl Iterator<Item = (Cause, &Change)> {
        self.changes.iter().map(|change| {
            match self.requested.contains(&change.statement.fingerprint()) {
                true => (Cause::Requested, change),
                false => (Cause::Consequent, change),
            }
        })
    }
}

/// How often a statement was added since some version, less how often it was removed.
#[derive(Debug, Clone, Copy)]
struct Balance {
    edited: i32,
    implied: i32,
    latest_cause: Cause,
}

/// How the database differs from a version in one statement.
enum Difference {
    Edited(Action),
    Implied(Action),
}

impl Balance {
    fn difference(self) -> Option<Difference> {
        let sign = (self.edited + self.implied).signum();
        let action = if sign > 0 { Action::Add } else { Action::Remove };
        // What the user has last asked for is never taken back, whatever came before it.
        let is_edited = self.edited.signum() == sign || self.latest_cause == Cause::Requested;
        (sign != 0).then_some(if is_edited {
            Difference::Edited(action)
        } else {
            Difference::Implied(action)
        })
    }

    fn is_unsaved_edit(self) -> bool {
        matches!(self.difference(), Some(Difference::Edited(_)))
    }
}

/// How the database differs from a version of the file.
#[derive(Default)]
struct Comparison {
    balances: HashMap<Fingerprint, Balance>,
    /// How many edited statements the version lacks.
    distance: usize,
    /// How many statements were edited, including those that a save has changed back.
    edited: usize,
}

impl Comparison {
    fn with_present_version(unsaved: &Unsaved) -> Self {
        let mut comparison = Self::default();
        for (cause, change) in unsaved.with_causes() {
            comparison.count(change.statement.fingerprint(), change.action, cause);
        }
        comparison
    }

    /// Makes this the comparison with the version that `save` has replaced.
    fn go_back(&mut self, save: &SavedChanges) {
        for entry in save.entries().rev() {
            self.count(entry.fingerprint, entry.action, entry.cause);
        }
    }

    /// Counts a change that is older than all that have been counted.
    fn count(&mut self, fingerprint: Fingerprint, action: Action, cause: Cause) {
        let untouched = Balance { edited: 0, implied: 0, latest_cause: cause };
        let balance = self.balances.entry(fingerprint).or_insert(untouched);
        self.distance -= usize::from(balance.is_unsaved_edit());
        self.edited -= usize::from(balance.edited != 0);
        let step = if action == Action::Add { 1 } else { -1 };
        match cause {
            Cause::Requested | Cause::Consequent => balance.edited += step,
            Cause::Implied => balance.implied += step,
        }
        self.distance += usize::from(balance.is_unsaved_edit());
        self.edited += usize::from(balance.edited != 0);
    }
}

/// Returns how many of the `saves` lie between the closest version and the present one.
fn steps_to_closest(unsaved: &Unsaved, saves: &[SavedChanges]) -> usize {
    let mut comparison = Comparison::with_present_version(unsaved);
    let mut closest = 0;
    let mut least_distance = comparison.distance;
    let mut repeats_removals = false;
    let mut brings_back = false;
    for (steps, save) in (1..).zip(saves) {
        comparison.go_back(save);
        let removals = save
            .entries()
            .filter(|entry| entry.action == Action::Remove && entry.cause != Cause::Implied);
        for removal in removals {
            let is_still_removed = comparison.balances[&removal.fingerprint].is_unsaved_edit();
            repeats_removals |= is_still_removed;
            brings_back |= !is_still_removed;
        }
        // A rename also cancels earlier additions, but undoes nothing. Writing the earlier removals
        // again, mixed with that rename, could delete comments that those saves have kept.
        if repeats_removals && !brings_back && comparison.distance > 0 {
            continue;
        }
        // Where every edit is undone, the oldest version has the least of what saves have implied.
        if comparison.distance < least_distance
            || (comparison.distance, comparison.edited) == (0, 0)
        {
            (closest, least_distance) = (steps, comparison.distance);
        }
    }
    closest
}

impl EarlierVersion {
    /// Returns `None` if the present file is the closest, or if the closest cannot be rebuilt.
    pub fn closest(database: &Database, own: &Ontology, unsaved: &Unsaved) -> Result<Option<Self>> {
        let versions = saved_versions::list(database, own.id)?;
        let Some(path) =
            own.file().filter(|_| versions.first().map(|it| it.digest) == stored_digest(own))
        else {
            return Ok(None);
        };
        let mut saves =
            Vec::from_iter(versions.iter().map_while(|it| SavedChanges::decode(&it.changes)));
        saves.truncate(steps_to_closest(unsaved, &saves));
        let Some(oldest) = versions[..saves.len()].last() else { return Ok(None) };
        let mut patches = saved_versions::reverse_patches(database, own.id, oldest.position)?;
        patches.retain(|patch| !patch.is_empty());
        let is_present = patches
            .last()
            .is_none_or(|patch| reverse_patch::old_digest(patch) == stored_digest(own));
        if is_present && unsaved.changes.is_empty() {
            return Ok(None);
        }
        let present = std::fs::read(path).map_err(|error| write_failed(path, error))?;
        let bytes =
            if is_present { Some(present) } else { reverse_patch::rebuild(present, &patches) };
        Ok(bytes.and_then(|bytes| Self::before(&saves, bytes, own.id, unsaved)))
    }

    fn before(
        saves: &[SavedChanges],
        bytes: Vec<u8>,
        ontology: OntologyId,
        unsaved: &Unsaved,
    ) -> Option<Self> {
        let mut comparison = Comparison::with_present_version(unsaved);
        saves.iter().for_each(|save| comparison.go_back(save));
        let mut take = |fingerprint| comparison.balances.remove(&fingerprint)?.difference();
        let mut differences = Vec::new();
        // Patchers place new statements in the order of the edits.
        for save in saves.iter().rev() {
            differences.extend(save.statements(&mut take)?);
        }
        for Change { statement, .. } in &unsaved.changes {
            differences.extend(
                take(statement.fingerprint()).map(|difference| (difference, statement.clone())),
            );
        }
        let mut version = Self { bytes, no_longer_implied: Vec::new(), unsaved: Vec::new() };
        for (difference, statement) in differences {
            let change = |action| Change { action, ontology, statement };
            match difference {
                Difference::Edited(action) => version.unsaved.push(change(action)),
                Difference::Implied(action) => {
                    version.no_longer_implied.push(change(action).inverted())
                }
            }
        }
        Some(version)
    }
}

/// What one save has done, to be remembered for later ones.
pub(super) struct SaveRecord<'a> {
    pub old_bytes: &'a [u8],
    pub new_bytes: &'a [u8],
    pub unsaved_before: &'a Unsaved,
    pub unsaved_after: &'a [Change],
    /// The changes to the database that replace an edit with the form that the format gives it.
    pub reworded: &'a [Change],
    /// The other changes that the save has made to the database.
    pub implied: &'a [Change],
}

impl SaveRecord<'_> {
    /// Returns the reverse patch and the changes, as the database stores them.
    pub fn encode(&self) -> io::Result<(Vec<u8>, Vec<u8>)> {
        let key = |change: &Change| (change.statement.fingerprint(), change.action);
        let before = HashSet::from_iter(self.unsaved_before.changes.iter().map(key));
        let after = HashSet::from_iter(self.unsaved_after.iter().map(key));
        // A format may write a stand-in for an edit, whose removal is then unsaved.
        let newly_unsaved =
            self.unsaved_after.iter().filter(|change| !before.contains(&key(change)));
        let stand_ins = Vec::from_iter(newly_unsaved.cloned().map(Change::inverted));
        let written =
            self.unsaved_before.with_causes().filter(|(_, change)| !after.contains(&key(change)));
        let consequent =
            stand_ins.iter().chain(self.reworded).map(|change| (Cause::Consequent, change));
        let implied = self.implied.iter().map(|change| (Cause::Implied, change));
        let changes =
            saved_changes::encode(&Vec::from_iter(written.chain(consequent).chain(implied)))?;
        Ok((reverse_patch::between(self.new_bytes, self.old_bytes)?, changes))
    }
}

/// Records that `changes`, which a save has made because the format implied them, count as edits
/// from now on. An undo or a redo that wants them finds nothing to do, so the unsaved changes would
/// not tell the next save about it.
pub fn note_as_edited(connection: &Connection, changes: &[Change]) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    for ontology in connection.ontologies()? {
        let own = changes.iter().filter(|change| change.ontology == ontology.id);
        let inverses = Vec::from_iter(own.clone().cloned().map(Change::inverted));
        let edited = own.map(|change| (Cause::Consequent, change));
        let entries =
            Vec::from_iter(edited.chain(inverses.iter().map(|change| (Cause::Implied, change))));
        if let Some((path, digest)) =
            ontology.file().zip(stored_digest(&ontology)).filter(|_| !entries.is_empty())
        {
            let encoded =
                saved_changes::encode(&entries).map_err(|error| write_failed(path, error))?;
            // The file stays as it is, so there is no patch.
            saved_versions::add(&connection.database, ontology.id, digest, &[], &encoded)?;
        }
    }
    Ok(())
}
