//! Finds the jumps that a project may make, without running it.

use kinomat_format::document::{Action, Contents, Project, strings_in};

/// The jumps in the rules and plugins of each scene; last, those of the whole project.
pub fn find_jumps(project: &Project, contents: &Contents) -> Vec<Vec<Action>> {
    let mut jumps = vec![Vec::new(); project.scenes.len() + 1];
    let mut add = |scene: Option<usize>, jump: Action| {
        let list = &mut jumps[scene.unwrap_or(project.scenes.len())];
        if !list.contains(&jump) {
            list.push(jump);
        }
    };
    let scene_ids = || project.scenes.iter().map(|scene| &*scene.id);
    for written in &contents.actions {
        match written.item.action {
            jump @ (Action::GoTo(_) | Action::NextScene | Action::PreviousScene | Action::Back) => {
                add(written.scene, jump.clone());
            }
            Action::Seek(time) | Action::SeekSilently(time) => {
                add(written.scene, Action::Seek(*time))
            }
            // A script that names a scene may well go there.
            Action::Script(code) => {
                for id in scene_ids().filter(|id| code.0.contains(&format!("\"{id}\""))) {
                    add(written.scene, Action::GoTo(id.into()));
                }
            }
            _ => {}
        }
    }
    for plugin in &contents.plugins {
        let settings = strings_in(plugin.item.1.values());
        for id in scene_ids().filter(|id| settings.contains(id)) {
            add(plugin.scene, Action::GoTo(id.into()));
        }
    }
    jumps
}
