//! What a user can do to the window. Each step waits for the workers to finish.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use egui::{Event, Key, Modifiers, OutputCommand, PointerButton, Role};
use egui_kittest::{
    Harness, Node,
    kittest::{NodeT, Queryable, by},
};
use roost_window::{App, Home};

use crate::sandbox::Sandbox;

pub struct Window(Harness<'static, App>);

/// Keeps the text that was copied or the address that was opened last.
#[derive(Default)]
struct Desktop(String);

impl egui::Plugin for Desktop {
    fn debug_name(&self) -> &'static str {
        "desktop"
    }

    fn output_hook(&mut self, _: &egui::Context, output: &mut egui::FullOutput) {
        match output.platform_output.commands.last() {
            Some(OutputCommand::CopyText(text)) => self.0.clone_from(text),
            Some(OutputCommand::OpenUrl(link)) => self.0.clone_from(&link.url),
            _ => {}
        }
    }
}

impl Window {
    pub fn open(sandbox: &Sandbox, source: Option<&str>) -> Self {
        let home = Home::at(&sandbox.path(""));
        let source =
            source.map(|name| if name.contains("://") { name.into() } else { sandbox.path(name) });
        let builder = Harness::builder().with_size([1360.0, 1000.0]);
        let mut window =
            Self(builder.build_eframe(|creation| App::new(&creation.egui_ctx, home, source)));
        window.0.ctx.add_plugin(Desktop::default());
        window.settle();
        window
    }

    /// Runs frames until the window is idle. One result may start another task, and a dialog takes
    /// some frames to find its size.
    fn settle(&mut self) {
        let mut quiet_frames = 0;
        while quiet_frames < 4 {
            let was_busy = self.0.state().is_busy();
            let started = self.0.state().tasks_started();
            if was_busy {
                // Drawing frames without a pause would take the processor from the workers.
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
            self.0.step();
            let is_quiet = !was_busy && self.0.state().tasks_started() == started;
            quiet_frames = if is_quiet { quiet_frames + 1 } else { 0 };
        }
    }

    /// Returns the last matching widget, which is the one in the dialog if a dialog is open.
    fn find<'a>(&'a self, role: Role, name: &'a str) -> Option<Node<'a>> {
        self.0.query_all(by().role(role).label(name)).last()
    }

    fn field<'a>(&'a self, name: &'a str) -> Node<'a> {
        let field = [Role::TextInput, Role::MultilineTextInput, Role::PasswordInput]
            .into_iter()
            .find_map(|it| self.find(it, name));
        field.unwrap_or_else(|| panic!("no field {name} among {:?}", self.texts()))
    }

    fn texts(&self) -> Vec<String> {
        let nodes = self.0.root().children_recursive().map(|node| node.accesskit_node());
        nodes.flat_map(|node| [node.label(), node.value()]).flatten().collect()
    }

    pub fn has(&self, role: Role, name: &str) -> bool {
        self.find(role, name).is_some()
    }

    /// Waits for a widget that appears without any input.
    pub fn wait_for(&mut self, role: Role, name: &str) {
        for _ in 0..600 {
            self.settle();
            if self.has(role, name) {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        assert!(self.has(role, name), "{name} has not appeared");
    }

    /// Waits until some text has `part` in it, or until none has.
    pub fn wait_until(&mut self, part: &str, is_shown: bool) {
        for _ in 0..600 {
            self.settle();
            if self.texts().iter().any(|it| it.contains(part)) == is_shown {
                return;
            }
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        panic!("waited in vain for {part} among {:?}", self.texts());
    }

    pub fn value(&self, field: &str) -> String {
        self.field(field).value().unwrap()
    }

    #[track_caller]
    pub fn expect(&self, text: &str) {
        assert!(
            self.texts().iter().any(|it| it.contains(text)),
            "no {text} among {:?}",
            self.texts()
        );
    }

    #[track_caller]
    pub fn click(&mut self, button: &str) {
        self.click_the(Role::Button, button);
    }

    #[track_caller]
    fn get<'a>(&'a self, role: Role, name: &'a str) -> Node<'a> {
        let Some(node) = self.find(role, name) else {
            panic!("no {name} among {:?}", self.texts())
        };
        node
    }

    #[track_caller]
    pub fn click_the(&mut self, role: Role, name: &str) {
        self.click_with(Modifiers::NONE, role, name);
    }

    #[track_caller]
    pub fn click_with(&mut self, modifiers: Modifiers, role: Role, name: &str) {
        self.get(role, name).click_modifiers(modifiers);
        self.settle();
    }

    #[track_caller]
    pub fn choose_from_menu_of(&mut self, row: &str, entry: &str) {
        self.choose_from_menu(Role::TreeItem, row, entry);
    }

    #[track_caller]
    pub fn choose_from_menu_of_button(&mut self, button: &str, entry: &str) {
        self.choose_from_menu(Role::Button, button, entry);
    }

    #[track_caller]
    fn choose_from_menu(&mut self, role: Role, name: &str, entry: &str) {
        self.get(role, name).click_secondary();
        self.settle();
        self.click(entry);
    }

    #[track_caller]
    pub fn drag(&mut self, modifiers: Modifiers, row: &str, onto: &str) {
        self.drag_between(modifiers, Role::TreeItem, [row, onto]);
    }

    #[track_caller]
    pub fn drag_button(&mut self, button: &str, onto: &str) {
        self.drag_between(Modifiers::NONE, Role::Button, [button, onto]);
    }

    #[track_caller]
    fn drag_between(&mut self, modifiers: Modifiers, role: Role, names: [&str; 2]) {
        let [from, to] = names.map(|it| self.get(role, it).rect().center());
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers,
        };
        let moved = Event::PointerMoved;
        for event in [moved(from), button(from, true), moved(to), moved(to), button(to, false)] {
            self.0.event_modifiers(event, modifiers);
            self.settle();
        }
    }

    /// Runs a command through the palette.
    pub fn run(&mut self, command: &str) {
        self.command(Key::K);
        self.enter(command);
    }

    pub fn go_to(&mut self, words: &str) {
        self.command(Key::F);
        self.enter(words);
    }

    pub fn scroll_down_at(&mut self, role: Role, name: &str, points: f32) {
        self.get(role, name).hover();
        let unit = egui::MouseWheelUnit::Point;
        let phase = egui::TouchPhase::Move;
        let delta = egui::vec2(0.0, -points);
        let source = egui::MouseWheelSource::Trackpad;
        self.0.event(Event::MouseWheel { unit, delta, phase, source, modifiers: Modifiers::NONE });
        self.settle();
    }

    pub fn paste(&mut self, text: &str) {
        self.0.event(Event::Paste(text.to_owned()));
        self.settle();
    }

    pub fn handed_over(&self) -> String {
        self.0.ctx.with_plugin(|it: &mut Desktop| it.0.clone()).unwrap()
    }

    pub fn zoom(&self) -> f32 {
        self.0.ctx.zoom_factor()
    }

    pub fn drop_files(&mut self, paths: &[PathBuf]) {
        let files = paths.iter().map(|path| Arc::new(Dropped(path.clone())) as _);
        self.0.input_mut().dropped_files.extend(files);
        self.settle();
    }

    /// Returns the focus to the window, as when the user comes back from another program.
    pub fn come_back(&mut self) {
        self.0.event(Event::WindowFocused(true));
        self.settle();
    }

    pub fn type_text(&mut self, text: &str) {
        self.0.event(Event::Text(text.to_owned()));
        self.settle();
    }

    pub fn enter(&mut self, text: &str) {
        self.type_text(text);
        self.press(Key::Enter);
    }

    pub fn replace(&mut self, field: &str, text: &str) {
        self.field(field).click();
        self.settle();
        self.command(Key::A);
        self.type_text(text);
    }

    pub fn press(&mut self, key: Key) {
        self.press_with(Modifiers::NONE, key);
    }

    pub fn command(&mut self, key: Key) {
        self.press_with(Modifiers::COMMAND, key);
    }

    pub fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}
