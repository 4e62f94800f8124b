//! One frame of the window: reads the input, performs the queued actions, and draws everything.

use super::{app::App, banners, keyboard, menu_bar, status_bar};
use crate::{
    context::{action::Action, commands::Command},
    dialogs::{self, DialogContext},
    views,
    widgets::theme,
};

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

impl App {
    fn show(&mut self, ui: &mut egui::Ui) {
        self.take_input(&ui.ctx().clone());
        while let Ok(action) = self.inbox.try_recv() {
            self.perform(action);
        }
        self.is_starting &= self.is_busy();
        menu_bar::show(ui, self);
        status_bar::show(ui, self);
        banners::show(ui, self);
        egui::CentralPanel::no_frame()
            .frame(egui::Frame::new().fill(theme::colours(ui).surface))
            .show(ui, |ui| match &mut self.workbench {
                Some(workbench) => workbench.show(ui),
                None if self.is_starting => {}
                None => views::start::show(ui, &self.hub, &self.settings),
            });
        if let Some(mut dialog) = self.dialog.take() {
            let context = DialogContext {
                hub: &self.hub,
                settings: &self.settings,
                project: self.project(),
                allows: &|command| self.allows(command),
            };
            let stays = dialogs::show(ui.ctx(), dialog.as_mut(), &context);
            self.dialog = stays.then_some(dialog);
        }
    }

    fn take_input(&mut self, context: &egui::Context) {
        let dropped: Vec<_> = context.input(|input| {
            input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect()
        });
        match (&mut self.dialog, dropped.as_slice()) {
            (Some(dialog), _) => dropped.iter().for_each(|path| dialog.take_file(path)),
            (None, []) => {
                if let Some(command) = keyboard::pressed(context) {
                    self.hub.send(command);
                }
                if let Some(session) = self.session() {
                    keyboard::take_paste(context, session);
                }
            }
            (None, [only]) if self.workbench.is_some() && dialogs::ImportSheet::takes(only) => {
                self.dialog = Some(Box::new(dialogs::ImportSheet::new(Some(only))));
            }
            (None, [only]) => self.open(only.clone(), None),
            (None, _) => self.dialog = Some(Box::new(dialogs::Import::new(dropped, None))),
        }
        let is_closing = context.input(|it| it.viewport().close_requested());
        if is_closing && self.has_draft() {
            context.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.hub.send(Command::Quit);
        }
        let is_back =
            context.input(|input| input.events.contains(&egui::Event::WindowFocused(true)));
        if is_back {
            self.hub.send(Action::CheckFiles);
        }
    }
}
