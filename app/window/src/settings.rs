//! What the window remembers between runs.

use std::{
    fs, io,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use roost_store::{
    Connection, Directory, Iri, NameStyle, Naming,
    unstable::{Conventions, SavedQuery},
};
use serde::{Deserialize, Serialize};

use crate::{reasoning::ReasonerChoice, tiles::Layout};

const RECENT: usize = 12;

/// Where Roost keeps its own files, and where it proposes to put the user's.
#[derive(Debug, Clone)]
pub struct Home {
    own: PathBuf,
    pub(super) documents: PathBuf,
    pub(super) directory: Directory,
}

impl Home {
    /// Everything is in `folder`, and nothing is downloaded.
    pub fn at(folder: &Path) -> Self {
        let directory = Directory::new(folder.join("cache")).offline(true);
        Self { own: folder.to_owned(), documents: folder.to_owned(), directory }
    }

    pub(super) fn of_user(is_offline: bool) -> Self {
        let directory = Directory::of_user().offline(is_offline);
        if let Some(folder) = std::env::var_os("ROOST_HOME").filter(|it| !it.is_empty()) {
            return Self { directory, ..Self::at(Path::new(&folder)) };
        }
        let documents = dirs::document_dir()
            .filter(|it| it.is_dir())
            .or_else(dirs::home_dir)
            .unwrap_or_default();
        Self {
            own: dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("roost"),
            documents,
            directory,
        }
    }

    /// A file of Roost's own. Its folder exists afterwards.
    pub(super) fn file(&self, name: &str) -> io::Result<PathBuf> {
        fs::create_dir_all(&self.own).map(|()| self.own.join(name))
    }

    /// Where the database behind an ontology file or a URL is kept.
    pub(super) fn working_copy(&self, source: &Path) -> PathBuf {
        Connection::working_copy(source, &self.own.join("working"))
    }

    /// A path for a new document that overwrites nothing.
    pub(super) fn unused(&self, stem: &str, extension: &str) -> PathBuf {
        // If this fails, the wizard says that the folder is missing.
        fs::create_dir_all(&self.documents).ok();
        let numbers =
            std::iter::once(String::new()).chain((2..).map(|number| format!("-{number}")));
        let mut paths =
            numbers.map(|number| self.documents.join(format!("{stem}{number}.{extension}")));
        paths.find(|path| !path.exists()).unwrap_or_default()
    }
}

/// In percent.
pub const ZOOMS: RangeInclusive<u16> = 50..=300;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: egui::ThemePreference,
    /// In percent.
    pub zoom: u16,
    pub names: NameStyle,
    /// Tags with commas or spaces between, as typed.
    pub languages: String,
    /// If it is empty, the system tells.
    pub author: String,
}

impl Default for Preferences {
    fn default() -> Self {
        let (theme, names, languages, author) = Default::default();
        Self { theme, zoom: 100, names, languages, author }
    }
}

impl Preferences {
    /// Without a choice of languages, that of the user's locale comes first.
    pub fn naming(&self) -> Naming {
        static LOCALE: LazyLock<Option<String>> = LazyLock::new(sys_locale::get_locale);
        let of_locale = LOCALE.as_deref().and_then(|it| it.split_once('-')).map_or("", |it| it.0);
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
    /// The latest comes first.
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
    /// Those that were run, the latest first.
    pub queries: Vec<SavedQuery>,
    pub diagrams: super::views::Arrangements,
    /// They count where there is no project file.
    pub conventions: Conventions,
}

impl Settings {
    /// Settings are a convenience, so a missing or damaged file just means the defaults.
    pub fn load(home: &Home) -> Self {
        let stored = fs::read(home.own.join("settings.json")).ok();
        stored.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn save(&self, home: &Home) -> io::Result<()> {
        let draft = home.file("settings.json.new")?;
        fs::write(&draft, serde_json::to_vec_pretty(self)?)?;
        fs::rename(draft, home.own.join("settings.json"))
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
