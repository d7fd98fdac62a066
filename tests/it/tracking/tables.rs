//! Tables that went through a spreadsheet.

use super::{folder_with, imported};

const CLEAN: &str = "1,3,1200.5,-2,10,20.25,0.5,-1,-1,-1\n2,3,1201,4,10,20,1,-1,-1,-1\n";
const HEADER: &str = "Frame,ID,bb_left,bb_top,bb_width,bb_height,conf,x,y,z\n";

#[test]
fn every_way_of_saving_a_table_reads_the_same() {
    let folder = folder_with(&[("t.csv", CLEAN)]);
    let expected = imported(&folder, "t.csv");
    assert_eq!(
        expected,
        ["3 @0f 1200.5 -2 10 20.25 confidence: 0.5 @1f 1201 4 10 20 @2f"]
    );
    let headed = format!("{HEADER}{CLEAN}");
    let german = headed.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{feff}{}", headed.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', ", "),
        CLEAN.replace(',', "  "),
        CLEAN.replace('\n', ",,\n,,,,,,,,,\n\n"),
        CLEAN.replace("1200.5", "\"1,200.5\"").replace("20.25", "2.025E+01"),
        CLEAN.replace("1200.5", "\"1200,5\"").replace("1,3", "1.0,3.0"),
        format!("sep=;\nCamera 2, May\n\n{german}"),
        german.replace("1200,5", "1.200,5").replace("1201", "1.201"),
        german.replace(';', "\t"),
        format!("{headed}{headed}"),
        format!(",0,1,2,3,4,5,6,7,8,9\n0,{}", CLEAN.replacen('\n', "\n1,", 1)),
        "frame id cx cy w h conf\n1 3 1205.5 8.125 10 20.25 .5\n2 3 1206 14 10 20 1".into(),
        "n,track_id,frame,x1,y1,x2,y2,score\n0,3,1,1200.5,-2,1210.5,18.25,50%\n1,3,2,1201,4,1211,24,\n".into(),
    ];
    let utf_16 = format!("\u{feff}{german}");
    let utf_16 = utf_16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf_16]) {
        folder.write("t.csv", &bytes);
        let text = String::from_utf8_lossy(&bytes);
        println!("{text}");
        assert_eq!(imported(&folder, "t.csv"), expected);
    }
}

#[test]
fn a_mark_that_could_be_either_names_the_option() {
    let folder = folder_with(&[("t.csv", "1;1;5;5;9;9\n2;1;1,250;5;9;9\n")]);
    (folder.kinomat("import t.csv")).failed_with(2, &["t.csv:2:5", "`1,250`", "--decimal"]);
    assert!(imported(&folder, "t.csv --decimal point")[0].contains("@1f 1250 5"));
    folder.scene(r#"tracks: [(file: "t.csv", decimal: "comma")]"#);
    folder.run(r#"Wait(0.04), Expect("find_object(`1`).x == 1.25")"#);
    (folder.kinomat("import t.csv --decimal coma")).failed_with(2, &["did you mean `comma`"]);
}

#[test]
fn decimal_commas_between_commas_are_not_taken_for_columns() {
    let folder = folder_with(&[("t.csv", &CLEAN.replace('.', ","))]);
    (folder.kinomat("import t.csv")).failed_with(2, &["t.csv:1:", "decimal commas"]);
}
