//! Hands out the files that a project names, and loads those that were not foreseen.

use kinomat_format::document::{Diagnostic, Location, origin_of};

use super::context::RuleContext;
use crate::{
    backend::Job,
    parts::{FileState, Loadable},
    playback::{Clock, VideoPlayer},
};

impl RuleContext<'_> {
    /// A file by the project's name for it. One that was not foreseen may take some updates.
    pub(crate) fn file<T: Loadable>(&mut self, name: &str) -> Option<T> {
        const MOST_FILES: usize = 1024;

        let wait = self.own::<VideoPlayer>().clock == Clock::Stepped;
        let (loaded, backend) = (self.loaded.clone(), self.backend());
        let cache = T::cache(self.own_mut());
        if !cache.contains_key(name) && cache.len() < MOST_FILES && !name.is_empty() {
            let location = loaded.location.sibling(name);
            // A name that a script has put together could carry what it knows to any server.
            let server = |it: &Location| it.as_url().map(|url| origin_of(url).to_lowercase());
            let is_foreign = server(&location) != server(&loaded.location);
            let loader = backend.clone();
            let load = move || match is_foreign {
                true => Err(format!(
                    "{location}: a URL of another server must be written out in the scene file"
                )),
                false => T::load(&*loader, &location),
            };
            cache.insert(name.into(), FileState::Loading(Job::start(&*backend, load)));
        }
        let entry = cache.get_mut(name)?;
        if let FileState::Loading(job) = entry {
            match job.take(wait).transpose()?.flatten() {
                Ok(file) => *entry = FileState::Ready(file),
                Err(message) => {
                    *entry = FileState::Failed;
                    self.report(Diagnostic::new(message));
                    return None;
                }
            }
        }
        match entry {
            FileState::Ready(file) => Some(file.clone()),
            FileState::Loading(_) | FileState::Failed => None,
        }
    }

    pub(crate) fn is_loading<T: Loadable>(&mut self, name: &str) -> bool {
        matches!(
            T::cache(self.own_mut()).get(name),
            Some(FileState::Loading(_))
        )
    }
}
