//! Remarks for the user, which a front end shows in its own way.

use std::sync::Arc;

pub enum Notice {
    /// A user who has asked for quiet can do without it.
    Progress(String),
    Important(String),
}

/// Where they go. By default, nowhere.
#[derive(Clone, Default)]
pub struct Notices(Option<Arc<dyn Fn(Notice) + Send + Sync>>);

impl Notices {
    pub fn to(listener: impl Fn(Notice) + Send + Sync + 'static) -> Notices {
        Notices(Some(Arc::new(listener)))
    }

    pub(crate) fn progress(&self, text: String) {
        self.tell(Notice::Progress(text));
    }

    pub(crate) fn important(&self, text: String) {
        self.tell(Notice::Important(text));
    }

    fn tell(&self, notice: Notice) {
        if let Some(listener) = &self.0 {
            listener(notice);
        }
    }
}
