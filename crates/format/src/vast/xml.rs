//! XML as servers send it: in any encoding and letter case, with or without namespaces.

use std::iter;

use encoding_rs::Encoding;
use quick_xml::{Reader, events::Event};
use roxmltree::{Document, Node};

use super::{ErrorCode, MAX_BYTES, VastError};
use crate::document::decode_text;

const MAX_DEPTH: usize = 64;

/// The text of a response, from its first tag to its last.
pub(super) fn decode(bytes: &[u8]) -> Result<String, VastError> {
    if bytes.len() as u64 > MAX_BYTES {
        let message = "it is larger than the limit of 16 MiB";
        return Err(VastError::new(ErrorCode::XML, message));
    }
    // A declaration is often left as it was when the text is converted, so UTF-8 goes first.
    let declared = (declared_encoding(bytes).filter(|_| str::from_utf8(bytes).is_err()))
        .and_then(|it| it.decode_without_bom_handling_and_without_replacement(bytes));
    let text = decode_text(declared.as_deref().map_or(bytes, str::as_bytes));
    Ok(text.trim().into())
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let Ok(Event::Decl(declaration)) = Reader::from_reader(bytes.trim_ascii_start()).read_event()
    else {
        return None;
    };
    Encoding::for_label(&declaration.encoding()?.ok()?).filter(|it| it.is_ascii_compatible())
}

pub(super) fn parse(text: &str) -> Result<Document<'_>, VastError> {
    check_depth(text)?;
    Document::parse(text).map_err(|error| {
        let message = match error {
            roxmltree::Error::DtdDetected => "it has a DOCTYPE, which VAST has not".into(),
            roxmltree::Error::MalformedEntityReference(at) => {
                format!("the `&` at {at} must be written as `&amp;`, or stand in a CDATA section")
            }
            other => format!("it is not XML: {other}"),
        };
        VastError::new(ErrorCode::XML, message)
    })
}

/// The tree is built by recursion, so this is found out first, by a reader that needs none.
fn check_depth(text: &str) -> Result<(), VastError> {
    let (mut reader, mut depth) = (Reader::from_str(text), 0_usize);
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    let invalid = loop {
        match reader.read_event() {
            Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                break format!("it is nested more than the limit of {MAX_DEPTH} levels deep");
            }
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => {}
            Err(error) => {
                let before = text.bytes().take(reader.error_position() as usize);
                let line = before.filter(|&byte| byte == b'\n').count() + 1;
                break format!("it is not XML: {error}, on line {line}");
            }
        }
    };
    Err(VastError::new(ErrorCode::XML, invalid))
}

/// An element, whose names are compared without regard to case or namespace.
#[derive(Clone, Copy)]
pub(super) struct Element<'a>(pub Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    /// The elements at the end of a path such as `Creatives/Creative`.
    pub fn all(self, path: &'static str) -> Box<dyn Iterator<Item = Self> + 'a> {
        path.split('/')
            .fold(Box::new(iter::once(self)), |all, name| {
                Box::new(all.flat_map(Self::children).filter(move |it| it.is(name)))
            })
    }

    pub fn first(self, path: &'static str) -> Option<Self> {
        self.all(path).next()
    }

    pub fn children(self) -> impl Iterator<Item = Self> + 'a {
        self.0.children().filter(Node::is_element).map(Self)
    }

    /// Nothing if it is missing or blank.
    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let mut attributes = self.0.attributes();
        let attribute = attributes.find(|it| it.name().eq_ignore_ascii_case(name))?;
        Some(attribute.value().trim()).filter(|value| !value.is_empty())
    }

    /// A whole number, though it may be written as `640.0`.
    pub fn number(self, name: &str) -> Option<u32> {
        let number: f64 = self.attribute(name)?.parse().ok()?;
        (number >= 0.0).then(|| number.round() as u32)
    }

    pub fn flag(self, name: &str) -> Option<bool> {
        match &*self.attribute(name)?.to_ascii_lowercase() {
            "true" | "1" => Some(true),
            "false" | "0" => Some(false),
            _ => None,
        }
    }

    /// All the text within it. Nothing if that is blank.
    pub fn text(self) -> Option<String> {
        let texts = self.0.descendants().filter(Node::is_text);
        let text: String = texts.filter_map(|node| node.text()).collect();
        Some(text.trim().to_owned()).filter(|text| !text.is_empty())
    }
}
