//! Rows of numbers, as programs write them and as spreadsheets save them again.
//!
//! Plain numbers are worked out in the same pass that splits a row, with no allocation, because
//! these files can have millions of rows.

use super::{
    ImportError,
    reading::{advice, choice},
};

/// How many lines may stand above the numbers, not counting blank ones.
const LONGEST_PREAMBLE: usize = 50;
/// No format has fewer numbers in a row.
const FEWEST_NUMBERS: usize = 5;
/// No polygon comes near this, and a file that is one long row must not fill the memory.
const MOST_CELLS: usize = 1 << 20;
/// Stands for any run of blanks.
const BLANKS: u8 = b' ';

#[derive(Clone, Copy)]
struct Cell {
    start: usize,
    end: usize,
    /// If it is nothing but digits, with perhaps a sign and the decimal mark.
    value: Option<f64>,
}

pub(super) struct Table<'a> {
    text: &'a str,
    /// Where the next row begins.
    at: usize,
    separator: u8,
    decimal_mark: u8,
    cells: Vec<Cell>,
    /// The names above the columns, in lower case and with only their letters and digits.
    pub header: Vec<String>,
}

impl<'a> Table<'a> {
    /// Nothing if the text has no row of numbers near its start.
    pub fn find(text: &'a str) -> Option<Self> {
        let mut table = Self {
            text,
            at: 0,
            separator: b',',
            decimal_mark: b'.',
            cells: Vec::new(),
            header: Vec::new(),
        };
        let is_filled = |line: &&str| line.contains(char::is_alphanumeric);
        let mut above = None;
        for line in text.split('\n').filter(is_filled).take(LONGEST_PREAMBLE) {
            let start = line.as_ptr().addr() - text.as_ptr().addr();
            (table.at, table.separator) = (start, separator_of(line));
            table.split_row();
            if !table.is_data(line) {
                above = Some(start);
                continue;
            }
            if let Some(above) = above {
                table.at = above;
                table.split_row();
                table.header = table.names();
            }
            table.at = start;
            return Some(table);
        }
        None
    }

    /// Whether the current row, which is this `line`, belongs to the numbers and not above them.
    fn is_data(&self, line: &str) -> bool {
        let numbers = (0..self.len())
            .filter(|&it| is_numeric(self.text(it)))
            .count();
        // A first row that is too short must be reported, and not taken for a title.
        let is_stump = numbers == self.len() && line.split([',', ' ']).count() > 2;
        // pandas heads the columns with their places, unless it is told their names.
        let mut names = (0..self.len())
            .map(|it| self.text(it))
            .skip_while(|it| it.is_empty());
        let counts_up = (0..FEWEST_NUMBERS + 1).all(|it| names.next() == Some(&it.to_string()));
        (numbers >= FEWEST_NUMBERS || is_stump) && !counts_up && !line.starts_with('#')
    }

    /// Like [`find`](Self::find), and settles which of `.` and `,` is the decimal mark.
    pub fn open(text: &'a str, decimal: &Option<String>) -> Result<Self, ImportError> {
        let mut table = Self::find(text).ok_or("it has no rows of numbers")?;
        let start = table.at;
        table.decimal_mark = match choice("decimal", decimal, &["point", "comma"])? {
            Some(index) => b".,"[index],
            None => table.guess_decimal_mark()?,
        };
        table.at = start;
        Ok(table)
    }

    /// The first number that can be read in only one way decides.
    fn guess_decimal_mark(&mut self) -> Result<u8, ImportError> {
        let rows = &self.text.as_bytes()[self.at..];
        let may_have_commas = rows.contains(if self.separator == b',' { &b'"' } else { &b',' });
        // Semicolons come from the countries that group thousands with points.
        if !may_have_commas && self.separator != b';' {
            return Ok(b'.');
        }
        let mut doubt = None;
        while self.next_row() {
            for column in (0..self.len()).filter(|&it| is_numeric(self.text(it))) {
                let number = self.text(column);
                let Some(last) = number.rfind(['.', ',']) else {
                    continue;
                };
                let mark = number.as_bytes()[last];
                if !is_grouped(number, mark.into()) {
                    return Ok(mark);
                }
                if doubt.is_none() && (mark == b',' || self.separator == b';') {
                    let (point, comma) = (advice("decimal", "\"point\""), "\"comma\"");
                    let message = format!(
                        "the mark in `{number}` may set off decimals or thousands; {point} or \
                         {comma}, whichever sets off decimals"
                    );
                    doubt = Some(self.error(column, message));
                }
            }
        }
        doubt.map_or(Ok(b'.'), Err)
    }

    pub fn is_separated_by_blanks(&self) -> bool {
        self.separator == BLANKS
    }

    /// Moves to the next row that is not blank, a comment or the header again.
    pub fn next_row(&mut self) -> bool {
        while self.at < self.text.len() {
            self.split_row();
            match self.cells[..] {
                [] => {}
                [Cell { value: Some(_), .. }, ..] => return true,
                _ if self.text(0).starts_with('#') || self.names() == self.header => {}
                _ => return true,
            }
        }
        false
    }

    /// The cells of the row, without empty ones at its end.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn text(&self, column: usize) -> &'a str {
        let cell = self.cells.get(column);
        let text = cell.map_or("", |cell| &self.text[cell.start..cell.end]);
        // A spreadsheet marks a number that is to stay text with `'` or `="`.
        text.trim_matches(|it: char| it.is_whitespace() || "\"'=\u{feff}\u{200b}".contains(it))
    }

    /// Nothing if the cell is empty or holds words.
    pub fn optional(&self, column: usize) -> Option<f64> {
        let cells = &*self.cells;
        if column >= cells.len() {
            return None;
        }
        if let Some(value) = cells[column].value {
            return Some(value);
        }
        let grouping = if self.decimal_mark == b'.' { ',' } else { '.' };
        let mut text = self.text(column).replace('−', "-");
        text.retain(|it| !it.is_whitespace() && !"'’".contains(it));
        let whole = text.split(char::from(self.decimal_mark)).next();
        if whole.is_some_and(|whole| is_grouped(whole, grouping)) {
            text.retain(|it| it != grouping);
        }
        let (digits, unit) = text
            .strip_suffix('%')
            .map_or((&*text, 1.0), |it| (it, 0.01));
        let value = digits.replace(',', ".").parse::<f64>().ok()? * unit;
        (value.abs() < 1e15).then_some(value)
    }

    /// `what` names the column in a message.
    pub fn number(&self, column: usize, what: &str) -> Result<f64, ImportError> {
        match self.optional(column) {
            Some(value) => Ok(value),
            None if self.text(column).is_empty() => {
                Err(self.error(column, format!("the {what} is missing")))
            }
            None => Err(self.unfit(column, what, "a number")),
        }
    }

    pub fn whole(&self, column: usize, what: &str) -> Result<i64, ImportError> {
        let value = self.number(column, what)?;
        match value as i64 as f64 == value {
            true => Ok(value as i64),
            false => Err(self.unfit(column, what, "a whole number")),
        }
    }

    pub fn unfit(&self, column: usize, what: &str, wanted: &str) -> ImportError {
        let text = String::from_iter(self.text(column).chars().take(40));
        self.error(column, format!("the {what} must be {wanted}, not `{text}`"))
    }

    pub fn error(&self, column: usize, message: String) -> ImportError {
        let end = || self.cells.last().map_or(self.at, |cell| cell.end);
        let offset = self.cells.get(column).map_or_else(end, |cell| cell.start);
        ImportError::at_offset(self.text, offset, message)
    }

    fn names(&self) -> Vec<String> {
        let plain = |column| {
            let letters = self.text(column).chars().filter(|it| it.is_alphanumeric());
            letters.flat_map(char::to_lowercase).collect()
        };
        (0..self.len()).map(plain).collect()
    }

    fn split_row(&mut self) {
        let (bytes, separator, mark) = (self.text.as_bytes(), self.separator, self.decimal_mark);
        let (length, mut at, mut count, mut is_last) = (bytes.len(), self.at, 0, false);
        self.cells.clear();
        while !is_last {
            let (start, mut is_quoted, mut is_plain, mut has_digits) = (at, false, true, false);
            let (mut digits, mut divisor, mut growth) = (0.0, 1.0, 1.0);
            loop {
                let byte = if at < length { bytes[at] } else { b'\n' };
                match byte {
                    b'0'..=b'9' => {
                        digits = digits * 10.0 + (byte - b'0') as f64;
                        divisor *= growth;
                        has_digits = true;
                    }
                    b'\n' => {
                        is_last = true;
                        break;
                    }
                    b'\r' => {}
                    b'-' if at == start => divisor = -1.0,
                    b'"' => is_quoted = !is_quoted,
                    _ if byte == separator && !is_quoted => break,
                    _ if byte == mark && growth == 1.0 => growth = 10.0,
                    b' ' if !has_digits => {}
                    _ => is_plain = false,
                }
                at += 1;
            }
            if (separator != BLANKS || has_digits || !is_plain) && count < MOST_CELLS {
                count += 1;
                let value = digits / divisor;
                let is_number = is_plain && has_digits && -1e15 < value && value < 1e15;
                self.cells.push(Cell {
                    start,
                    end: at,
                    value: if is_number { Some(value) } else { None },
                });
            }
            at += 1;
        }
        self.at = at;
        while let [.., Cell { value: None, .. }] = self.cells[..]
            && self.text(self.len() - 1).is_empty()
        {
            self.cells.pop();
        }
    }
}

fn separator_of(line: &str) -> u8 {
    let is_used = |&it: &u8| line.matches(char::from(it)).count() >= FEWEST_NUMBERS - 1;
    // With blanks between the numbers, any commas are decimal marks.
    let is_spaced = line.split_whitespace().count() >= FEWEST_NUMBERS
        && (line.split_whitespace()).all(|it| !it.ends_with(',') && it.matches(',').count() < 2);
    let marked = b";\t|".iter().copied().find(is_used);
    marked.unwrap_or(if is_spaced { BLANKS } else { b',' })
}

fn is_numeric(text: &str) -> bool {
    let belongs = |it: char| it.is_ascii_digit() || it.is_whitespace() || "+-−.,'’eE%".contains(it);
    text.contains(|it: char| it.is_ascii_digit()) && text.chars().all(belongs)
}

/// Whether it is a whole number with `mark` between its thousands.
fn is_grouped(number: &str, mark: char) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    (number.trim_start_matches(['-', '+']).split_once(mark)).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && is_digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|it| it.len() == 3 && is_digits(it))
    })
}
