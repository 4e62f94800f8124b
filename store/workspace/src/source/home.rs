//! The folders of Roost's own files, of working copies, and of new documents.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use roost_web::Directory;

use crate::SAMPLE;

/// Where Roost keeps its own files, and where it proposes to put the user's files.
#[derive(Debug, Clone)]
pub struct Home {
    own: PathBuf,
    pub documents: PathBuf,
    pub directory: Directory,
}

impl Home {
    /// Returns a home that keeps everything in `folder`, and downloads nothing.
    pub fn at(folder: &Path) -> Self {
        let directory = Directory::new(folder.join("cache")).offline(true);
        Self { own: folder.to_owned(), documents: folder.to_owned(), directory }
    }

    pub fn of_user(is_offline: bool) -> Self {
        let directory = Directory::of_user().offline(is_offline);
        if let Some(folder) = std::env::var_os("ROOST_HOME").filter(|folder| !folder.is_empty()) {
            return Self { directory, ..Self::at(Path::new(&folder)) };
        }
        let documents = dirs::document_dir()
            .filter(|folder| folder.is_dir())
            .or_else(dirs::home_dir)
            .unwrap_or_default();
        Self {
            own: dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("roost"),
            documents,
            directory,
        }
    }

    /// Returns the path of one of Roost's own files, after creating its folder.
    pub fn file(&self, name: &str) -> io::Result<PathBuf> {
        fs::create_dir_all(&self.own).map(|()| self.own.join(name))
    }

    /// Returns the path of the database that holds the working copy of an ontology file or a URL.
    pub fn working_copy(&self, source: &Path) -> PathBuf {
        let source = source.canonicalize().unwrap_or_else(|_| source.to_owned());
        let name = roost_web::file_name(&source.to_string_lossy());
        let key = xxhash_rust::xxh3::xxh3_64(source.as_os_str().as_encoded_bytes());
        self.own.join("working").join(format!("{name}-{key:016x}.roost"))
    }

    /// Returns the path of the settings file, which may not exist.
    pub fn settings_file(&self) -> PathBuf {
        self.own.join("settings.json")
    }

    /// Returns the file of the sample ontology, which is written on first use and keeps its edits.
    pub fn sample(&self) -> io::Result<PathBuf> {
        let file = self.file("cafe.omn")?;
        if !file.exists() {
            fs::write(&file, SAMPLE)?;
        }
        Ok(file)
    }

    /// Returns a path for a new document at which no file exists yet.
    pub fn unused(&self, stem: &str, extension: &str) -> PathBuf {
        // If this fails, the wizard says that the folder is missing.
        fs::create_dir_all(&self.documents).ok();
        let numbers =
            std::iter::once(String::new()).chain((2..).map(|number| format!("-{number}")));
        let mut paths =
            numbers.map(|number| self.documents.join(format!("{stem}{number}.{extension}")));
        paths.find(|path| !path.exists()).unwrap_or_default()
    }
}
