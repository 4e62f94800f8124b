//! Patches Manchester syntax.

mod clauses;
mod frames;
mod layout;
mod plan;
mod rename;
mod spelling;

use foldhash::HashSet;
use roost_model::{Constructor as C, EntityKind, Statement, Term, syntax::manchester::Clause};

pub(super) use self::rename::rename;
use self::{
    clauses::ClauseWriter,
    frames::{Frame, Frames, Subject},
    layout::{Spacing, frame_position, frameless_position},
    plan::{FrameEdit, Plan, Planner},
    spelling::{Speller, is_by_owl_api, style_of},
};
use super::write::Style;
use crate::{
    owl_api::{Arrangement, Order, Position, Section, SortKey},
    patch::{
        BlockOutline, Job, NOT_FOUND, NameStyle, Patched, Splices, Unpatchable, tokens::in_brackets,
    },
};

pub(super) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let text = job.text;
    let order = is_by_owl_api(text).then(|| Order::of(text));
    let frames = Frames::read(job, order)?;
    if !frames.is_complete {
        return Ok(Err(NOT_FOUND));
    }
    let mut named =
        frames.all.iter().filter(|frame| matches!(frame.subject, Some((_, Term::Iri(_)))));
    let has_bare_names =
        order.is_some() || named.any(|it| text[it.head.clone()].matches(':').count() == 1);
    let style =
        NameStyle::new(frames.names.prefixes.clone(), frames.names.base.clone(), in_brackets);
    let names = if order.is_none() && has_bare_names {
        style
    } else {
        style.learnt_from(text, order.is_some())
    };
    let speller = Speller { names, has_bare_names, is_by_owl_api: order.is_some() };
    let mut plan = Planner { job, frames: &frames, speller: &speller, order }.plan(splices);
    let entities = frames.all.iter().rev().filter(|frame| frame.subject.is_some());
    let style = entities.filter_map(|frame| style_of(text, frame)).next();
    let editor = Editor { job, frames: &frames.all, speller: &speller, order, style };
    editor.edit_header(splices, &mut plan);
    Ok(match order {
        Some(order) => editor.apply_in_order(splices, &plan, order),
        None => {
            editor.apply_by_habit(splices, &plan);
            Ok(())
        }
    })
}

struct Editor<'a> {
    job: &'a Job<'a>,
    frames: &'a [Frame],
    speller: &'a Speller,
    order: Option<Order>,
    /// The style of the last frame that is about an entity and shows a style.
    style: Option<Style>,
}

/// What is left of a frame after an edit.
enum Remains {
    Nothing { keeps_comments: bool },
    Head,
    Clauses,
}

impl Editor<'_> {
    fn writer<'s>(
        &'s self,
        frame: Option<&Frame>,
        subject: Option<&'s Subject>,
    ) -> ClauseWriter<'s> {
        let own = frame.and_then(|frame| style_of(self.job.text, frame));
        let style = match (self.order, subject) {
            (Some(_), Some(_)) => Style::default(),
            (Some(_), None) => {
                Style { margin: String::new(), item_margin: " ".repeat(4), is_inline: false }
            }
            (None, _) => {
                own.or(self.style.clone()).unwrap_or(Style { is_inline: true, ..Style::default() })
            }
        };
        ClauseWriter { speller: self.speller, order: self.order, style, subject }
    }

    /// Writes the new statements of the header, and takes them out of the plan.
    fn edit_header(&self, splices: &mut Splices, plan: &mut Plan) {
        let last_of = |constructor| {
            self.frames.iter().rfind(|frame| {
                frame.statement.as_ref().is_some_and(|it| it.constructor == constructor)
            })
        };
        let identity = last_of(C::OntologyId).map_or(0..0, |frame| frame.head.clone());
        let end = splices
            .after_trailing_comments(last_of(C::Import).map_or(identity.end, |frame| frame.end));
        let is_of_header = |statement: &mut Statement| {
            matches!(statement.constructor, C::OntologyId | C::Import | C::OntologyAnnotation)
        };
        let header = Vec::from_iter(plan.frameless.extract_if(.., is_of_header));
        let iris = |statement: &Statement| {
            Vec::from_iter(
                statement.args.iter().filter_map(Term::as_iri).map(|iri| in_brackets(iri)),
            )
        };
        let is_unheaded = identity.is_empty() && !header.is_empty();
        let new_identity = header.iter().find(|statement| statement.constructor == C::OntologyId);
        if new_identity.is_some() || is_unheaded {
            let iris = new_identity.map(iris).unwrap_or_default().join(if self.order.is_some() {
                "\n"
            } else {
                " "
            });
            splices.replace(identity, format!("Ontology: {iris}").trim_end());
        }
        for import in header.iter().filter(|statement| statement.constructor == C::Import) {
            splices.insert(end, format!("\nImport: {}", iris(import).concat()));
        }
        let annotations =
            header.into_iter().filter(|statement| statement.constructor == C::OntologyAnnotation);
        let clause = Clause::of_kind(EntityKind::Class).find(|clause| clause.is_annotations());
        let new = Vec::from_iter(annotations.filter_map(|annotation| Some((clause?, annotation))));
        match self.frames.iter().rposition(|frame| frame.head.is_empty() && !frame.parts.is_empty())
        {
            _ if new.is_empty() => {}
            Some(index) => plan.edits.entry(index).or_default().new = new,
            None => {
                let text =
                    self.writer(None, None).frame(&FrameEdit { new, ..FrameEdit::default() });
                splices.insert(
                    end,
                    format!("{}\n{text}", if self.order.is_some() { "\n" } else { "" }),
                );
            }
        }
        if is_unheaded {
            splices.insert(end, "\n");
        }
    }

    /// Edits one frame. `end` is where the frame ends, including the comment on its last line.
    fn edit(&self, splices: &mut Splices, frame: &Frame, end: usize, edit: &FrameEdit) -> Remains {
        let items = frame.parts.iter().map(|part| part.items.len()).sum::<usize>();
        let is_bare = edit.new.is_empty() && edit.fates.len() == items;
        if is_bare
            && edit.declaration.is_none()
            && (edit.head_removed.is_some() || frame.statement.is_none())
        {
            let keeps_comments =
                edit.fates.values().any(|fate| *fate == crate::patch::Fate::Remove);
            return Remains::Nothing {
                keeps_comments: keeps_comments || edit.head_removed == Some(true),
            };
        }
        // The frame stays, and with it the declaration, whose annotations may change.
        let old = frame.statement.as_ref().map_or(&[][..], |own| &own.annotations);
        let new = edit.declaration.as_ref().map_or(&[][..], |own| &own.annotations);
        if let Some(subject) = &frame.subject
            && (!new.is_empty() || (edit.head_removed.is_some() && !old.is_empty()))
        {
            splices.replace(frame.head.clone(), self.speller.head(subject, new));
        }
        self.writer(Some(frame), frame.subject.as_ref()).edit(splices, frame, end, edit);
        if is_bare { Remains::Head } else { Remains::Clauses }
    }

    fn apply_by_habit(&self, splices: &mut Splices, plan: &Plan) {
        let blocks = self.frames.iter().map(|frame| match &frame.subject {
            Some((kind, Term::Iri(iri))) => {
                (frame.head.start..frame.end, Some(iri.clone()), Some(*kind))
            }
            _ => (frame.head.start..frame.end, None, None),
        });
        let ends = [0, self.job.text.len()].map(|at| (at..at, None, None));
        let blocks =
            Vec::from_iter([ends[0].clone()].into_iter().chain(blocks).chain([ends[1].clone()]));
        let mut outline = BlockOutline::new(splices, &blocks);
        for (index, edit) in &plan.edits {
            if let Remains::Nothing { keeps_comments } =
                self.edit(splices, &self.frames[*index], outline.end(index + 1), edit)
            {
                outline.remove(splices, index + 1, keeps_comments);
            }
        }
        let header = self.frames.iter().take_while(|frame| frame.is_header()).count();
        for (subject, edit) in &plan.new_frames {
            let iri = subject.1.as_iri();
            let anchor =
                iri.map_or(outline.last(), |iri| outline.anchor_without_followers(iri, subject.0));
            outline.insert_after(
                anchor.max(header),
                iri,
                self.writer(None, Some(subject)).frame(edit),
            );
        }
        for statement in &plan.frameless {
            outline.insert_after(outline.last(), None, self.speller.frameless(statement));
        }
        outline.finish(splices);
    }

    fn apply_in_order(
        &self,
        splices: &mut Splices,
        plan: &Plan,
        order: Order,
    ) -> Result<(), Unpatchable> {
        let position = |frame: &Frame| match (&frame.subject, &frame.statement) {
            (Some(subject), _) => frame_position(subject),
            (None, Some(statement)) if !frame.is_header() => frameless_position(order, statement),
            _ => Position::of_section(Section::Header, SortKey::default()),
        };
        let mut blocks = Vec::from_iter(
            self.frames.iter().map(|frame| (frame.head.start..frame.end, position(frame))),
        );
        let end = self.job.text.len();
        blocks.push((end..end, Position::of_section(Section::End, SortKey::default())));
        let bare = self.frames.iter().filter(|frame| frame.parts.is_empty());
        let without_clauses = bare.map(|frame| position(frame).place).collect();
        let mut spacing = Spacing { speller: self.speller, without_clauses };
        let mut arrangement = Arrangement::new(splices, blocks, Vec::new());
        let mut respaced = HashSet::default();
        for (index, edit) in &plan.edits {
            let label = arrangement.position(*index).place.clone();
            let has_changed =
                match self.edit(splices, &self.frames[*index], arrangement.end(*index), edit) {
                    Remains::Nothing { keeps_comments } => {
                        arrangement.remove(splices, *index, keeps_comments);
                        false
                    }
                    Remains::Head => spacing.without_clauses.insert(label.clone()),
                    Remains::Clauses => spacing.without_clauses.remove(&label),
                };
            respaced.extend(has_changed.then_some(label));
        }
        for (subject, edit) in &plan.new_frames {
            let position = frame_position(subject);
            spacing.without_clauses.extend(edit.new.is_empty().then(|| position.place.clone()));
            arrangement.add(position, self.writer(None, Some(subject)).frame(edit));
        }
        for statement in &plan.frameless {
            arrangement
                .add(frameless_position(order, statement), self.speller.frameless(statement));
        }
        arrangement.relocate_entities(
            splices,
            &spacing,
            &self.job.delta.renames().values().collect(),
        )?;
        arrangement.finish(splices, &spacing, |before, _| respaced.contains(before));
        Ok(())
    }
}
