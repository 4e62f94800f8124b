//! What a save asks of a format. Each format answers through its [`Codec`].

use foldhash::HashSet;
use roost_model::{Action, Statement};

use crate::{
    Delta, Format, Remainder,
    codec::{Codec, Needs},
    patch::ReadBack,
    written_as,
};

/// How edits are saved into the files of one format.
#[derive(Clone, Copy)]
pub struct Saving {
    format: Format,
    codec: &'static dyn Codec,
}

impl Saving {
    pub fn of(format: Format) -> Self {
        Self { format, codec: format.codec() }
    }

    pub fn needs(self) -> Needs {
        self.codec.needs()
    }

    /// Returns changes to an ontology as the format must write them. `is_stored` tells whether the
    /// ontology has a statement after those changes.
    pub fn delta<'s, E>(
        self,
        changes: impl Iterator<Item = (Action, &'s Statement)> + Clone,
        is_stored: impl Fn(&Statement) -> Result<bool, E>,
    ) -> Result<Delta, E> {
        // Other tools cannot read Roost's extensions of a syntax, so each is written only into a
        // file that has used it.
        let removed = changes.clone().filter(|(action, statement)| {
            *action == Action::Remove && self.codec.can_state_by_extension(statement)
        });
        let extensions: HashSet<_> =
            removed.filter_map(|(_, statement)| written_as(self.format, statement).loss).collect();
        let mut delta = Delta::default();
        for (action, statement) in changes {
            let written = written_as(self.format, statement);
            if written.loss.is_some_and(|loss| extensions.contains(loss))
                && self.codec.can_state_by_extension(statement)
            {
                delta.side(action).push(statement.clone());
                continue;
            }
            for written in written.statements {
                // Another statement may account for the same text.
                if written.fingerprint() == statement.fingerprint() || !is_stored(&written)? {
                    delta.side(action).push(written);
                }
            }
            if action == Action::Remove
                && let Some(twin) = self.codec.twin_with_same_text(statement)
                && is_stored(&twin)?
            {
                delta.added.push(twin);
            }
        }
        Ok(delta)
    }

    /// Tells the differences that the format implies from those that the file really has.
    pub fn remainder(self, read_back: ReadBack) -> Remainder {
        self.codec.remainder(self.format, read_back)
    }

    /// Returns a statement in which a patched file differs from the ontology, although the format
    /// could have held it. The patch is wrong then.
    pub fn unexpected(self, remainder: &Remainder) -> Option<Statement> {
        if self.codec.verifies_its_patches() {
            return None;
        }
        let Delta { removed: only_in_file, added: only_stored, .. } = &remainder.differing;
        let mut stand_ins = HashSet::default();
        for statement in only_stored {
            let written = written_as(self.format, statement);
            if written.loss.is_none() && !self.codec.may_leave_out(statement) {
                return Some(statement.clone());
            }
            stand_ins.extend(written.statements.iter().map(Statement::fingerprint));
        }
        only_in_file.iter().find(|it| !stand_ins.contains(&it.fingerprint())).cloned()
    }

    /// Returns the statements that the file makes only because its other text implies them.
    pub fn implied_in_file(self, remainder: &Remainder) -> impl Iterator<Item = &Statement> {
        remainder.implied.added.iter().chain(self.codec.derived(remainder))
    }

    /// Removes from `implied`, and returns, the changes that replace a statement with the file's
    /// form of it. The remaining changes can be undone without losing an edit, because the format
    /// implies them again.
    pub fn take_rewordings(self, implied: &mut Delta) -> Delta {
        self.codec.take_rewordings(implied)
    }

    /// Names what a file may hold beside statements and comments, and loses when it is written whole.
    pub fn lost_in_rewrite(self) -> Option<&'static str> {
        self.codec.lost_in_rewrite()
    }
}
