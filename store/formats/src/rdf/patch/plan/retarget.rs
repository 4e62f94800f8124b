//! Turns a removal and an addition into a change of tokens, where the text allows that.

use foldhash::{HashMap, HashSet};
use roost_model::{Fingerprint, Term, vocab::rdf};

use super::{Plan, bare, removal::Footprints};
use crate::{
    patch::{Replacement, TokenEdit},
    rdf::{
        patch::{
            Editor, Token, TokenSplice,
            tree::{Block, Entry, Tree},
        },
        read::graph::{Node, Triple},
    },
};

/// Where a triple is written. For a triple of a list, the number is that of its cell.
type Site<'b> = (&'b Tree, &'b Block, &'b Entry, Option<usize>);

impl<'b> Plan<'b> {
    /// Makes the replacements that change single tokens, and returns the hashes of the added
    /// statements that this has written. `stated` has the hashes of the unannotated statements
    /// whose triples are in the file.
    pub(super) fn retarget<'r>(
        &mut self,
        replacements: impl Iterator<Item = &'r Replacement<'r>>,
        footprints: &Footprints,
        stated: &mut HashSet<Fingerprint>,
        editor: &impl Editor,
    ) -> HashSet<Fingerprint> {
        let sites = self.sites();
        let removed_triples: HashSet<_> = self.removed_triples.keys().cloned().collect();
        let mut done = HashSet::default();
        let mut now_stated = Vec::new();
        for Replacement { old, new, edit } in replacements {
            let Some((edit, footprint)) = edit.as_ref().zip(footprints.get(&old.fingerprint()))
            else {
                continue;
            };
            let is_edited = |node: &Node| edit.applies_to(&node.to_term());
            let affected = footprint.iter().filter(|Triple { subject, predicate, object }| {
                is_edited(subject) || edit.old.is_iri(predicate) || is_edited(object)
            });
            let changes = affected.map(|triple| {
                // Another statement may need the triple as it is.
                (removed_triples.contains(triple) && !is_edited(&triple.subject)).then_some(())?;
                let change = change(triple, sites.get(triple)?, edit, editor)?;
                let earlier = self.retargeted.get(triple).map(|(earlier, _)| earlier);
                earlier.is_none_or(|earlier| *earlier == change.0).then(|| (triple.clone(), change))
            });
            let is_new_triple = bare(old) == bare(new) || !stated.contains(&bare(new));
            if let Some(changes) =
                changes.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty() && is_new_triple)
            {
                self.retargeted.extend(changes);
                footprint.iter().for_each(|triple| _ = self.removed_triples.remove(triple));
                done.insert(new.fingerprint());
                now_stated.push(bare(new));
            }
        }
        stated.extend(now_stated);
        done
    }

    /// Returns where each removed triple is written, which may be in several places.
    fn sites(&self) -> HashMap<Triple, Vec<Site<'b>>> {
        let mut sites = HashMap::<_, Vec<_>>::default();
        for (_, tree) in &self.blocks.relevant {
            for (block, entry) in tree
                .blocks
                .iter()
                .flat_map(|block| block.entries.iter().map(move |entry| (block, entry)))
            {
                let cells = entry.cells.iter().enumerate();
                let members = cells.map(|(index, cell)| (cell.triples()[0].clone(), Some(index)));
                for (triple, cell) in members.chain([(block.triple(entry), None)]) {
                    if self.removed_triples.contains_key(&triple) {
                        sites.entry(triple).or_default().push((tree, block, entry, cell));
                    }
                }
            }
        }
        sites
    }
}

/// Returns what a triple becomes and the splices for that, if each of its sites can be edited.
fn change(
    triple: &Triple,
    sites: &[Site],
    edit: &TokenEdit,
    editor: &impl Editor,
) -> Option<(Option<Triple>, Vec<TokenSplice>)> {
    let new = match &edit.new {
        Some(Term::Iri(iri)) => Some(Node::Iri(iri.clone())),
        Some(Term::Literal(literal)) => Some(Node::Literal(literal.clone())),
        _ => None,
    };
    let is_predicate = edit.old.is_iri(&triple.predicate);
    let result = match &new {
        _ if is_predicate && edit.applies_to(&triple.object.to_term()) => return None,
        Some(new) if is_predicate => {
            Some(Triple { predicate: new.as_iri()?.clone(), ..triple.clone() })
        }
        Some(new) => Some(Triple { object: new.clone(), ..triple.clone() }),
        None if triple.predicate == *rdf::FIRST => None,
        None => return None,
    };
    let splices = sites.iter().map(|&(tree, block, entry, cell)| {
        let token = match cell {
            Some(cell) if !is_predicate => Token::Member(cell),
            None if is_predicate => Token::Predicate,
            None if new.is_some() => Token::Object,
            _ => return None,
        };
        editor.retarget(tree, block, entry, token, new.as_ref())
    });
    Some((result, splices.collect::<Option<_>>()?))
}
