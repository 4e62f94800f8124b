//! Writes the file of a project.

use egui::Ui;
use roost_snapshot::{Error, Ontology};
use roost_workspace::{jobs::LongTask, source::Project as ProjectFile};

use super::{
    destination::Destination,
    dialog::{Dialog, DialogContext, Flow},
    parts::title,
};
use crate::context::{action::Action, session::Session};

pub struct SaveProject(Destination);

impl SaveProject {
    pub fn new(session: &Session) -> Self {
        let beside = || session.origin.source.with_extension(ProjectFile::EXTENSION);
        Self(Destination::new(&session.project_file().map_or_else(beside, Into::into)))
    }
}

impl Dialog for SaveProject {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(project) = context.project else { return Flow::Close };
        let session = &project.session;
        title(ui, "Save as a project");
        ui.weak(
            "A project is a small text file for git. It names the ontologies, where they are \
             stored, and the project settings. Your layout and selection stay on this computer.",
        );
        self.0.show(ui, context.hub, "Save", |path| {
            let mut ontologies = project.ontologies().to_vec();
            // A downloaded ontology is left out, because it is loaded again as an import.
            let is_downloaded =
                |ontology: &Ontology| ontology.source.is_some() && ontology.file().is_none();
            ontologies
                .retain(|ontology| ontology.id == session.ontology() || !is_downloaded(ontology));
            ontologies.sort_by_key(|it| it.id != session.ontology());
            let database =
                (!session.origin.is_working_copy).then(|| session.origin.database.clone());
            let file = ProjectFile::new(database, &ontologies, session.conventions.clone());
            LongTask::start(&context.hub.jobs, move |_| {
                if !ProjectFile::is_at(&path) {
                    let cause = format!("the name must end in .{}", ProjectFile::EXTENSION);
                    return Err(Error::Refused(cause));
                }
                file.write(&path).map(|()| Action::Open(path, None))
            })
        })
    }
}
