//! What the window remembers between runs.

use std::{fs, io, ops::RangeInclusive, path::PathBuf, sync::LazyLock};

use roost_infer::query::SavedQuery;
use roost_model::Iri;
use roost_present::diagram::Positions;
use roost_snapshot::{NameStyle, Naming};
use roost_workspace::{
    jobs::ReasonerChoice,
    source::{Conventions, Home},
};
use serde::{Deserialize, Serialize};

use super::layout::Layout;

const RECENT: usize = 12;

/// The range of the zoom, in percent.
pub const ZOOMS: RangeInclusive<u16> = 50..=300;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: egui::ThemePreference,
    /// The zoom, in percent.
    pub zoom: u16,
    pub names: NameStyle,
    /// The preferred language tags as the user has typed them, separated by commas or spaces.
    pub languages: String,
    /// The name under which edits are recorded. If this is empty, the system's name for the user is
    /// used.
    pub author: String,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            theme: Default::default(),
            zoom: 100,
            names: Default::default(),
            languages: Default::default(),
            author: Default::default(),
        }
    }
}

impl Preferences {
    /// Returns how entities are named. If no language is chosen, the language of the user's locale
    /// is preferred.
    pub fn naming(&self) -> Naming {
        static LOCALE: LazyLock<Option<String>> = LazyLock::new(sys_locale::get_locale);
        let of_locale =
            LOCALE.as_deref().and_then(|locale| locale.split_once('-')).map_or("", |parts| parts.0);
        let chosen = if self.languages.trim().is_empty() { of_locale } else { &self.languages };
        let tags = chosen.split([',', ' ']).filter(|tag| !tag.is_empty());
        Naming::new(self.names, tags.map(str::to_owned).collect())
    }

    pub fn apply(&mut self, context: &egui::Context) {
        self.zoom = self.zoom.clamp(*ZOOMS.start(), *ZOOMS.end());
        context.set_zoom_factor(f32::from(self.zoom) / 100.0);
        context.set_theme(self.theme);
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    #[serde(flatten)]
    pub preferences: Preferences,
    /// The recently opened sources, the latest first.
    pub recent: Vec<Recent>,
    /// The saved connections, as URLs without passwords.
    pub servers: Vec<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Recent {
    pub path: PathBuf,
    pub ontology: Option<u32>,
    pub selection: Option<Iri>,
    pub layout: Option<Layout>,
    pub reasoner: ReasonerChoice,
    /// The queries that were run, the latest first.
    pub queries: Vec<SavedQuery>,
    pub diagrams: DiagramPositions,
    /// The conventions that apply if there is no project file.
    pub conventions: Conventions,
}

/// The positions of the boxes in each diagram, keyed by its classes. The latest diagram comes last.
pub type DiagramPositions = Vec<(Vec<Iri>, Positions)>;

impl Settings {
    /// Settings are a convenience, so a missing or damaged file just means the defaults.
    pub fn load(home: &Home) -> Self {
        let stored = fs::read(home.settings_file()).ok();
        stored.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn save(&self, home: &Home) -> io::Result<()> {
        let draft = home.file("settings.json.new")?;
        fs::write(&draft, serde_json::to_vec_pretty(self)?)?;
        fs::rename(draft, home.settings_file())
    }

    pub fn remember(&mut self, project: Recent) {
        self.recent.retain(|known| known.path != project.path);
        // JSON cannot hold a path that is not Unicode.
        if project.path.to_str().is_some() {
            self.recent.insert(0, project);
        }
        self.recent.truncate(RECENT);
    }
}
