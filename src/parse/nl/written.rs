//! Writes `.nl` files token by token, in each encoding, for the tests.

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Text,
    Little,
    Big,
}

/// The second, fifth, seventh, eighth and tenth lines of a header.
pub type Counts<'a> = [&'a str; 5];

/// Lines of the body are parted by `;`. A number with a point is real, and any other whole.
pub fn file(form: Form, [sizes, nonlinear, discrete, terms, common]: Counts<'_>, body: &str) -> Vec<u8> {
    let letter = if form == Form::Text { 'g' } else { 'b' };
    let arithmetic = form as u8;
    let mut bytes = format!("{letter}3 1 1 0\t# a name\n {sizes}\n 0 0\n 0 0\n {nonlinear}\n 0 0 {arithmetic} 1\n {discrete}\n {terms}\n 0 0\n {common}\n").into_bytes();
    for line in body.split(';').map(str::trim) {
        // The kind of a bound is a character, and is marked so.
        let text = line.trim_start_matches('\'');
        if form == Form::Text {
            bytes.extend(format!("{text}\t# a comment\n").bytes());
            continue;
        }
        let (head, rest) = text.split_at(usize::from(!line.starts_with(|c: char| c.is_ascii_digit())));
        bytes.extend(head.bytes());
        let mut push = |little: &[u8]| {
            bytes.extend(if form == Form::Big {
                little.iter().rev().copied().collect()
            } else {
                little.to_vec()
            })
        };
        for word in rest.split_whitespace() {
            match (word.parse::<i32>(), word.parse::<f64>()) {
                (Ok(whole), _) if head == "s" => push(&(whole as i16).to_le_bytes()),
                (Ok(whole), _) => push(&whole.to_le_bytes()),
                (_, Ok(real)) => push(&real.to_le_bytes()),
                _ => {
                    push(&(word.len() as i32).to_le_bytes());
                    word.bytes().for_each(|byte| push(&[byte]));
                }
            }
        }
    }
    bytes
}

/// The binary file that maximises an integer `x >= 0` with `coefficient * x <= limit`.
pub fn greatest_integer(coefficient: f64, limit: f64) -> Vec<u8> {
    let counts = ["1 1 1 0 0", "0 0 0", "0 1 0 0 0", "1 0", "0 0 0 0 0"];
    let body = format!("C0; n0.0; O0 1; v0; r; '1 {limit:?}; b; '2 0.0; J0 1; 0 {coefficient:?}");
    file(Form::Little, counts, &body)
}
