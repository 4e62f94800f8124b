//! The handle through which any part of the window, on any thread, sends actions and starts tasks.

use std::sync::mpsc;

use roost_workspace::{
    jobs::{Jobs, Listener},
    source::Home,
};

use super::action::Action;

#[derive(Clone)]
pub struct Hub {
    pub home: Home,
    pub jobs: Jobs,
    sender: ActionSender,
}

/// Queues actions for the window's thread, and wakes that thread.
#[derive(Clone)]
struct ActionSender {
    actions: mpsc::Sender<Action>,
    context: egui::Context,
}

impl Hub {
    /// Returns a hub, and the receiver of the actions that are sent through it.
    pub fn new(context: &egui::Context, home: Home) -> (Self, mpsc::Receiver<Action>) {
        roost_workspace::source::passwords::use_password_store(super::keyring::load);
        let (actions, inbox) = mpsc::channel();
        let sender = ActionSender { actions, context: context.clone() };
        (Self { home, jobs: Jobs::new(sender.clone()), sender }, inbox)
    }

    pub fn send(&self, action: impl Into<Action>) {
        self.sender.send(action.into());
    }

    pub fn context(&self) -> &egui::Context {
        &self.sender.context
    }
}

impl ActionSender {
    fn send(&self, action: Action) {
        // Nobody listens once the window has closed.
        self.actions.send(action).ok();
        self.wake();
    }
}

impl Listener for ActionSender {
    fn wake(&self) {
        self.context.request_repaint();
    }

    fn report_panic(&self, message: String) {
        self.send(Action::Fail(message));
    }
}
