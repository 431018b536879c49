use super::numbers::Mark;
use super::table::{Column, Table};
use crate::domain::Rational;

fn read(text: &str, column: Column<'_>, mark: Option<Mark>) -> Result<Vec<Rational>, String> {
    let decimals = Table::read(text, column, mark).and_then(|table| table.decimals(mark));
    let decimals = decimals.map_err(|error| error.message().to_owned())?;
    Ok(decimals.iter().map(|(_, decimal)| decimal.parse().unwrap()).collect())
}

fn expected() -> Result<Vec<Rational>, String> {
    Ok(["0.5", "-1234.25", "3"].map(|decimal| decimal.parse().unwrap()).to_vec())
}

#[test]
fn a_column_is_the_same_however_its_file_was_saved() {
    for text in [
        "t,y\n1,0.5\n2,-1234.25\n3,3",
        "t;y\n1;0,5\n2;-1.234,25\n3;3\n",
        "t\ty\n1\t5E-1\n2\t\u{2212}1\u{202f}234.25\n3\t+3.\n",
        "\"t\",\"Y\"\n\"1\",\"0,5\"\n\"2\",\"-1234,25\"\n\"3\",\"3\"\n",
        "t, y ,\n1, .5 ,\n\n2, \"-1,234.25\",\n,,\n3,0.3D1,\n",
        "Run 7 of y\nsep=;\n\nt;y\ns;mV\n1;0,5\n# a pause; of 2\n2;-1234,25\nt;y\n3;3\nmeasured by day\n",
        "note,y\n\"a, \"\"b\"\"\nc; d\",0.5\n,-1234.25\ne,3\n",
        "# t y\n  1   0.5\n  2  -1234.25\n  3   3\n",
        "y\n0,5\n-1234,25\n3\n",
    ] {
        assert_eq!(read(text, Column::Named("y"), None), expected(), "{text}");
    }
    for text in
        ["1,0.5\n2,-1234.25\n3,3\n", "Data\nt;y\n1;0,5\n2;-1234,25\n3;3\n", "1 0.5\n2 -1234.25\n3 3\n"]
    {
        assert_eq!(read(text, Column::At(1), None), expected(), "{text}");
    }
}

#[test]
fn a_doubtful_table_is_refused_with_its_line() {
    for (text, message) in [
        ("t,y\n1,2\n2,\n3,4\n", "line 3: column 2 is empty"),
        ("t,y\n1,2\n2,NA\n3,4\n", "line 3: `NA` is not a number"),
        ("t,y\n1,2\n2,5%\n3,4\n", "line 3: `5%` is not a number"),
        ("y,t\n1,2\n#N/A,5\n3,4\n", "line 3: `#N/A` is not a number"),
        ("t,y\n1,2\n2,3,5\n3,4\n", "line 3: it has 3 fields"),
        ("t y z\n1 2 3\n2 3\n3 4 5\n", "line 3: it has 2 fields"),
        ("t,y\n1,2\n2,3\nTotal,5\n", "line 4: `Total` suggests"),
        ("t;y\n1;1,234\n2;3\n", "line 2: the decimal mark of `1,234` is not clear"),
        ("t;y\n1;1.234\n2;3\n", "line 2: the decimal mark of `1.234` is not clear"),
        ("t;y\n1;1.5\n2;3,5\n", "the decimal mark"),
        ("t,y\n1,\"2\n2,3\n", "line 2: a quote is never closed"),
        ("y,y\n1,2\n", "line 1: several columns are named `y`"),
        ("t,z\n1,2\n", "there is no column `y`"),
        ("t,y\n", "there is no row"),
        ("", "there is no row"),
    ] {
        let error = read(text, Column::Named("y"), None).unwrap_err();
        assert!(error.contains(message), "{text}: {error}");
    }
}

#[test]
fn a_given_mark_settles_the_doubt() {
    for (mark, value) in [(Mark::Point, "1234"), (Mark::Comma, "1.234")] {
        assert_eq!(read("t;y\n1;1,234\n", Column::Named("y"), Some(mark)), Ok(vec![value.parse().unwrap()]));
    }
}
