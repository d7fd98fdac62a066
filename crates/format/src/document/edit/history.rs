//! The changes that can be undone, and those that can be done again.

use super::splice::difference;

/// A change to a file, which turns into its reverse when it is applied.
struct Change {
    start: usize,
    /// How many bytes it takes out.
    length: usize,
    bytes: Vec<u8>,
}

impl Change {
    fn between(from: &[u8], to: &[u8]) -> Self {
        let (old, new) = difference(from, to);
        Self {
            start: old.start,
            length: old.len(),
            bytes: to[new].into(),
        }
    }

    fn apply(self, file: &mut Vec<u8>) -> Self {
        let (start, length) = (self.start, self.bytes.len());
        Self {
            start,
            length,
            bytes: file
                .splice(start..start + self.length, self.bytes)
                .collect(),
        }
    }
}

#[derive(Default)]
pub(super) struct History {
    undos: Vec<Change>,
    redos: Vec<Change>,
}

impl History {
    /// If it `continues` the change before, one undo takes both back.
    pub fn record(&mut self, mut before: Vec<u8>, after: &[u8], continues: bool) {
        if let Some(undo) = self.undos.pop_if(|_| continues) {
            undo.apply(&mut before);
        }
        self.undos.push(Change::between(after, &before));
        self.redos.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.undos.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redos.is_empty()
    }

    pub fn undo(&mut self, file: &mut Vec<u8>) {
        self.redos.extend(self.undos.pop().map(|it| it.apply(file)));
    }

    pub fn redo(&mut self, file: &mut Vec<u8>) {
        self.undos.extend(self.redos.pop().map(|it| it.apply(file)));
    }
}
