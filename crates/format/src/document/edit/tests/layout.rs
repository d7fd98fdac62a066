//! What an edit does to the text around it.

use encoding_rs::WINDOWS_1252;

use super::{document, path};
use crate::document::edit::{Document, Edit, EditError, Splice};

#[track_caller]
fn assert_edit(before: &str, edit: Edit, after: &str) {
    let mut document = document(before);
    document.apply(&[edit]).unwrap();
    assert_eq!(document.text(), after);
}

fn set(at: &str, ron: &str) -> Edit {
    Edit::Set(path(at), ron.into())
}

#[test]
fn what_is_new_is_laid_out_like_its_neighbours() {
    assert_edit(
        "(a: 1 /* one */ )",
        set("b.c", "2"),
        "(a: 1, b: (c: 2) /* one */ )",
    );
    assert_edit(
        "(\n\ta: 1 // one\n)",
        set("b", "2"),
        "(\n\ta: 1, // one\n\tb: 2\n)",
    );
    assert_edit(
        "(a: Some((b: None)))",
        set("a.b.@k", "2"),
        "(a: Some((b: {\"k\": 2})))",
    );
    assert_edit(
        "(a: Text(\"x\"))",
        set("a.1.size", "9"),
        "(a: Text(\"x\", (size: 9)))",
    );
    let insert = |at, ron: &str| Edit::Insert(path(at), ron.into());
    assert_edit(
        "(\n  a: [],\n)",
        insert("a.0", "(b: [\n    \"x\n y\",\n])"),
        "(\n  a: [\n    (b: [\n      \"x\n y\",\n    ]),\n  ],\n)",
    );
    assert_edit(
        "(a: [\n  // One.\n  1,\n])",
        insert("a.0", "0"),
        "(a: [\n  0,\n  // One.\n  1,\n])",
    );
    assert_edit("(a: [1, 3])", insert("a.1", "2"), "(a: [1, 2, 3])");
}

#[test]
fn a_removal_leaves_neither_a_gap_nor_a_comment_fewer() {
    let remove = |at| Edit::Remove(path(at));
    assert_edit("(a: 1, b: 2, c: 3)", remove("b"), "(a: 1, c: 3)");
    assert_edit("(a: 1, b: 2)", remove("b"), "(a: 1)");
    assert_edit("(\n  a: 1,\n  b: 2,\n)", remove("a"), "(\n  b: 2,\n)");
    assert_edit(
        "(\n  a: 1, // one\n  b: 2)",
        remove("a"),
        "(\n  // one\n  b: 2)",
    );
    assert_edit(
        "(\n  a: 1, // one\n  b: 2)",
        remove("b"),
        "(\n  a: 1 // one\n  )",
    );
}

#[test]
fn stray_bytes_and_mixed_line_ends_stay() {
    let file = |value: &str| {
        let start = "\u{feff}(a: \"Größe à côté".as_bytes();
        [
            start,
            b"\x92\", b: ",
            value.as_bytes(),
            b",\r\n c: 2,\n)\x1a",
        ]
        .concat()
    };
    let mut document = Document::new(file("1"));
    document.apply(&[set("b", "[\n]")]).unwrap();
    assert_eq!(document.bytes(), file("[\r\n]"));
}

#[test]
fn a_letter_that_the_code_page_lacks_is_never_lost() {
    let text = "(a: \"Café à côté, Größe\",\r\nb: \"\") // ";
    let mut document = Document::new(WINDOWS_1252.encode(text).0.into());
    document.apply(&[set("b", "\"é夜\"")]).unwrap();
    assert!(document.bytes().ends_with(b"\"\xe9\\u{591c}\") // "));

    let end = document.text().len();
    document
        .apply(&[Edit::Splice(vec![Splice::new(end..end, "夜")])])
        .unwrap();
    let saved = str::from_utf8(document.bytes()).unwrap();
    assert!(saved.starts_with("(a: \"Café à côté, Größe\",\r\n") && saved.ends_with("// 夜"));
}

#[test]
fn edits_are_made_all_or_none_and_typing_is_undone_at_once() {
    let mut document = document("(a: 1)");
    let outcome = document.apply(&[set("a", "2"), set("a.b", "3")]);
    assert_eq!(outcome, Err(EditError::NoPlace(path("a.b"))));
    assert_eq!(document.apply(&[set("a", "(")]), Err(EditError::Syntax));
    assert_eq!((document.text(), document.can_undo()), ("(a: 1)", false));

    document.apply(&[set("a", "2")]).unwrap();
    document.amend(&[set("a", "23")]).unwrap();
    document.undo();
    assert_eq!(document.text(), "(a: 1)");
    document.redo();
    assert_eq!(document.text(), "(a: 23)");
}
