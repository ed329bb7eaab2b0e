//! Orbiter's `Vsop87B.dat`: a planet's heliocentric longitude, latitude and distance as series.

use super::text::leading_number;
use crate::error::{Error, Result};

/// The theory's own highest power of time is 5.
const MAX_POWER: usize = 9;
/// The longest series of the theory has under 2,000.
const MAX_TERMS: usize = 100_000;

/// For each coordinate and each power of time, terms of amplitude, phase and frequency.
#[derive(Clone, Debug)]
pub(crate) struct Series([Vec<Vec<[f64; 3]>>; 3]);

impl Series {
    pub fn parse(text: &str) -> Result<Self> {
        let mut fields = Fields(text.lines().enumerate().flat_map(|(index, line)| {
            line.split_whitespace().map(move |field| (index + 1, field))
        }));
        let highest_power = fields.count_up_to(MAX_POWER)?;
        let mut coordinates: [Vec<_>; 3] = Default::default();
        for powers in &mut coordinates {
            for _ in 0..=highest_power {
                let terms = (0..fields.count_up_to(MAX_TERMS)?)
                    .map(|_| Ok([fields.number()?.1, fields.number()?.1, fields.number()?.1]));
                powers.push(terms.collect::<Result<_>>()?);
            }
        }
        Ok(Self(coordinates))
    }

    /// Longitude and latitude in radians and distance in astronomical units, at a time in Julian
    /// millennia from J2000.
    pub fn at(&self, millennia: f64) -> [f64; 3] {
        let term = |&[amplitude, phase, frequency]: &[f64; 3]| {
            amplitude * (phase + frequency * millennia).cos()
        };
        self.0.each_ref().map(|powers| {
            let sums = powers.iter().map(|terms| terms.iter().map(term).sum::<f64>());
            sums.rfold(0.0, |higher, sum| higher * millennia + sum)
        })
    }
}

/// Fields with their line numbers.
struct Fields<I>(I);

impl<'a, I: Iterator<Item = (usize, &'a str)>> Fields<I> {
    fn number(&mut self) -> Result<(usize, f64)> {
        let (line, field) =
            self.0.next().ok_or_else(|| Error::bad_data("the file is cut short"))?;
        let fault = || Error::bad_data(format_args!("line {line}: `{field}` is not a number"));
        Ok((line, leading_number(field).ok_or_else(fault)?.0))
    }

    fn count_up_to(&mut self, most: usize) -> Result<usize> {
        let (line, count) = self.number()?;
        if count.fract() != 0.0 || !(0.0..=most as f64).contains(&count) {
            return Err(Error::bad_data(format_args!(
                "line {line}: {count} is not a count from 0 to {most}"
            )));
        }
        Ok(count as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_power_of_time_multiplies_its_terms() {
        let series = Series::parse("1\n1\n2 0 0\n1\n3 0 0\n0\n0\n1\n1 0 2\n1\n5 0 0}").unwrap();
        assert_eq!(series.at(0.5), [2.0 + 3.0 * 0.5, 0.0, 1f64.cos() + 5.0 * 0.5]);
    }

    #[test]
    fn a_damaged_table_names_its_fault() {
        let fault = |text| Series::parse(text).unwrap_err().to_string();
        assert_eq!(fault("0\n2\n1 2 3"), "the file is cut short");
        assert_eq!(fault("0\n1\n1 NaN 3"), "line 3: `NaN` is not a number");
        assert_eq!(fault("0\n1e9"), "line 2: 1000000000 is not a count from 0 to 100000");
    }
}
