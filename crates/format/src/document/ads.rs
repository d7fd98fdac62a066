//! The ad breaks that a project or a host asks for.

use serde::{Deserialize, Serialize};

use super::Sourced;
use crate::time::TimeSpec;

/// Each break is a *tag*: the URL or the file of a VAST response.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ads {
    pub preroll: Option<Sourced>,
    pub midrolls: Vec<Midroll>,
    pub postroll: Option<Sourced>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Midroll {
    /// A time of the main video.
    pub at: TimeSpec,
    pub tag: Sourced,
}

impl Ads {
    /// These, and of the `others` each kind that is missing here.
    pub fn or(&self, others: &Self) -> Self {
        let with_midrolls = if self.midrolls.is_empty() {
            others
        } else {
            self
        };
        Self {
            preroll: self.preroll.as_ref().or(others.preroll.as_ref()).cloned(),
            midrolls: with_midrolls.midrolls.clone(),
            postroll: self.postroll.as_ref().or(others.postroll.as_ref()).cloned(),
        }
    }

    pub fn tags(&self) -> impl Iterator<Item = &Sourced> {
        let midrolls = self.midrolls.iter().map(|it| &it.tag);
        self.preroll.iter().chain(midrolls).chain(&self.postroll)
    }
}
