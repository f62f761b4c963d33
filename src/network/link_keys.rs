//! Decides which attribute of a file's links is what, and reads each link accordingly.

use super::draft::{Attributes, Draft, Record};
use super::fiber_counts::FiberCounts;
use super::length_unit::LengthUnit;
use super::options::{LINK_ROLES, Options};
use super::vocabulary::{self, LengthName};
use super::{Link, NodeId};
use crate::error::{Error, Result, Warnings};
use crate::input::columns::{self, Columns, Said};
use crate::input::ends::{self, Ends, Evidence};
use crate::input::heading::{Heading, quoted};
use crate::input::number::is_missing;
use crate::input::units::{self, KM, Unit};
use crate::input::words::{fold, quote};
use crate::limits;

pub struct LinkKeys<'a> {
    draft: &'a Draft,
    attributes: Attributes,
    /// The pairs that may hold a link's ends, the surest first.
    ends: Vec<Ends>,
    length: Option<usize>,
    /// Other names for the length, on links that lack the first.
    other_lengths: Vec<usize>,
    unit: LengthUnit,
    wavelengths: Option<usize>,
    parallel: Option<usize>,
    slots: Option<usize>,
}

impl<'a> LinkKeys<'a> {
    /// Also reports the choices, and the attributes that are left over.
    pub fn new(draft: &'a Draft, options: &Options, warnings: &mut Warnings) -> Result<Self> {
        let columns = &options.columns;
        let first = draft.layout.as_ref().map(|layout| &layout.headings[..]);
        let attributes = Attributes::of(&draft.links, first.unwrap_or_default())?;
        let ends = match &draft.layout {
            Some(layout) => vec![layout.ends],
            None => ends_in_document(&attributes.headings, columns)?,
        };
        let mut keys = Self {
            draft,
            attributes,
            ends,
            length: None,
            other_lengths: Vec::new(),
            unit: LengthUnit::default(),
            wavelengths: None,
            parallel: None,
            slots: None,
        };
        let mut used_ends: Vec<Ends> = Vec::new();
        for ends in draft.links.iter().filter_map(|link| keys.ends_of(link)) {
            if !used_ends.contains(&ends) {
                used_ends.push(ends);
            }
        }
        let taken = columns.taken(LINK_ROLES, &keys.attributes.headings)?;
        let mut free: Vec<usize> = keys
            .attributes
            .columns()
            .filter(|column| {
                !taken.contains(column) && !used_ends.iter().any(|ends| ends.has(*column))
            })
            .filter(|&column| keys.attributes.has_values(column))
            .collect();
        keys.wavelengths = keys.choose_count("wavelengths", columns, &free, warnings)?;
        keys.parallel = keys.choose_count("parallel", columns, &free, warnings)?;
        keys.slots = keys.choose_count("slots", columns, &free, warnings)?;
        keys.length = keys.choose_length(columns, &free, warnings)?;
        if let Some(length) = keys.length {
            keys.unit =
                LengthUnit::find(draft, &keys.attributes, length, columns, &free, warnings)?;
            if columns.get("length").is_none() {
                keys.other_lengths = keys.stand_ins(length, &free);
            }
        }
        let chosen = [
            keys.length,
            keys.unit.column,
            keys.wavelengths,
            keys.parallel,
            keys.slots,
        ];
        free.retain(|&column| {
            !chosen.contains(&Some(column)) && !keys.other_lengths.contains(&column)
        });
        keys.report(&used_ends, &free, warnings);
        Ok(keys)
    }

    fn heading(&self, column: usize) -> &Heading {
        &self.attributes.headings[column]
    }

    fn choose_count(
        &self,
        role: &str,
        columns: &Columns,
        free: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Option<usize>> {
        match columns.find(role, &self.attributes.headings)? {
            Said::Column(column) => return Ok(Some(column)),
            Said::Absent => return Ok(None),
            Said::Nothing => {}
        }
        if let Some(&column) = free
            .iter()
            .find(|&&column| self.heading(column).name == role)
        {
            return Ok(Some(column));
        }
        let fits = |&column: &usize| {
            vocabulary::counts(role, self.heading(column)) && self.attributes.is_numeric(column)
        };
        let mut candidates: Vec<usize> = free.iter().copied().filter(fits).collect();
        if role == "parallel" {
            let counts = FiberCounts {
                draft: self.draft,
                attributes: &self.attributes,
            };
            counts.keep_surest(&mut candidates);
            if let [only] = candidates[..] {
                counts.warn_of_doubt(only, warnings);
            }
        }
        self.only(role, &candidates)
    }

    /// Refuses several `candidates` for one role.
    fn only(&self, role: &str, candidates: &[usize]) -> Result<Option<usize>> {
        if let [first, _, ..] = *candidates {
            let headings = quoted(candidates.iter().map(|&column| self.heading(column)));
            let cause = format!("each of {headings} could be the {role}");
            return Err(columns::doubt(
                &cause,
                "network",
                &[(role, &self.heading(first).text)],
            ));
        }
        Ok(candidates.first().copied())
    }

    fn choose_length(
        &self,
        columns: &Columns,
        free: &[usize],
        warnings: &mut Warnings,
    ) -> Result<Option<usize>> {
        match columns.find("length", &self.attributes.headings)? {
            Said::Column(column) => return Ok(Some(column)),
            Said::Absent => return Ok(None),
            Said::Nothing => {}
        }
        let by_position = self.draft.layout.as_ref().and_then(|layout| layout.length);
        if let Some(column) = by_position.filter(|column| free.contains(column)) {
            return Ok(Some(column));
        }
        let name = |column: usize| match vocabulary::length_name(self.heading(column)) {
            Some(name @ LengthName::Customary(_)) => Some(name),
            // In the first column, `Span` numbers the links.
            Some(LengthName::Vague(_)) if column == 0 && self.heading(column).name == "span" => {
                None
            }
            None if self.is_letter_for_weight(column) => Some(LengthName::Vague(usize::MAX)),
            name => name.filter(|_| self.attributes.is_numeric(column)),
        };
        let Some(best) = free.iter().filter_map(|&column| name(column)).min() else {
            return Ok(None);
        };
        let mut candidates: Vec<usize> = free
            .iter()
            .copied()
            .filter(|&column| name(column) == Some(best))
            .collect();
        // Of the same lengths in several units, those in km need no conversion.
        let unit = |column: usize| Unit::of(self.heading(column), units::LENGTH);
        if candidates.iter().all(|&column| unit(column).is_some())
            && candidates.iter().any(|&column| unit(column) == Some(KM))
        {
            candidates.retain(|&column| unit(column) == Some(KM));
        }
        if best == LengthName::Worded {
            return self.only("length", &candidates);
        }
        if matches!(best, LengthName::Vague(_)) {
            let vague = quote(&self.heading(candidates[0]).text);
            warnings.push(format!("{vague} was taken as the length; `network.columns` or `network.length_attribute` picks another"));
        }
        Ok(Some(candidates[0]))
    }

    /// The columns that are plainly lengths in the same unit, and fill gaps in the column `length`.
    fn stand_ins(&self, length: usize, free: &[usize]) -> Vec<usize> {
        let unit = |column: usize| Unit::of(self.heading(column), units::LENGTH).unwrap_or(KM);
        let fills_gap = |column: usize| {
            self.draft.links.iter().any(|link| {
                self.attributes.value(link, length).is_none()
                    && self.attributes.value(link, column).is_some()
            })
        };
        let stands_in = |&column: &usize| {
            matches!(
                vocabulary::length_name(self.heading(column)),
                Some(LengthName::Customary(_))
            ) && unit(column) == unit(length)
                && fills_gap(column)
        };
        free.iter().copied().filter(stands_in).collect()
    }

    /// Whether the column is the `w` of `u,v,w`.
    fn is_letter_for_weight(&self, column: usize) -> bool {
        let lettered = |ends: &Ends| self.heading(ends.from).name.len() == 1;
        self.ends.first().is_some_and(lettered)
            && self.heading(column).rank(&["w", "d", "l"]).is_some()
    }

    fn report(&self, ends: &[Ends], unused: &[usize], warnings: &mut Warnings) {
        let name = |column: usize| quote(&self.heading(column).text);
        for ends in ends {
            warnings.understood(
                "ends",
                format!("from {}, to {}", name(ends.from), name(ends.to)),
            );
        }
        if let Some(column) = self.length {
            let unit = self.unit.describe(self.draft, &self.attributes, column);
            let names: Vec<String> = std::iter::once(column)
                .chain(self.other_lengths.iter().copied())
                .map(name)
                .collect();
            warnings.understood("length", format!("{}, {unit}", names.join(" or else ")));
        }
        for (role, column) in [
            ("wavelengths", self.wavelengths),
            ("parallel", self.parallel),
            ("slots", self.slots),
        ] {
            if let Some(column) = column {
                warnings.understood(role, name(column));
            }
        }
        if !unused.is_empty() {
            warnings.understood(
                "unused",
                quoted(unused.iter().map(|&column| self.heading(column))),
            );
        }
        let numeric: Vec<&Heading> = unused
            .iter()
            .filter(|&&column| self.attributes.could_matter(column))
            .map(|&column| self.heading(column))
            .collect();
        let could_be_length = |heading: &&&Heading| {
            !vocabulary::is_other_quantity(heading) && !heading.has_word(&["cost", "speed"])
        };
        let hint = match numeric.iter().find(could_be_length) {
            Some(first) if self.length.is_none() => {
                format!(
                    "; for lengths, put {} under `network:`",
                    columns::line([("length", &*first.text)])
                )
            }
            _ => "; `network.columns` gives a column a role".to_owned(),
        };
        columns::warn_unused(&numeric, "links", &hint, warnings);
    }

    fn ends_of(&self, link: &Record) -> Option<Ends> {
        let has = |column: &usize| self.attributes.value(link, *column).is_some();
        let whole = self
            .ends
            .iter()
            .find(|ends| has(&ends.from) && has(&ends.to));
        whole.copied().or_else(|| {
            Some(Ends {
                from: self.ends.iter().map(|ends| ends.from).find(has)?,
                to: self.ends.iter().map(|ends| ends.to).find(has)?,
                evidence: Evidence::Plain,
            })
        })
    }

    /// The names of a link's two ends.
    pub fn names<'r>(&self, link: &'r Record) -> Result<[&'r str; 2]> {
        let missing = || {
            let fix = "give it `from` and `to`, or say in `network.columns` what they are called; delete it if it is no link";
            Error::input("this link lacks an end", fix).at_line(link.line)
        };
        let ends = self.ends_of(link).ok_or_else(missing)?;
        Ok([ends.from, ends.to]
            .map(|column| self.attributes.value(link, column).unwrap_or_default()))
    }

    /// A link without a length gets NaN.
    pub fn read(&self, link: &Record, from: NodeId, to: NodeId) -> Result<Link> {
        Ok(Link {
            from,
            to,
            length: self.read_length(link)?.unwrap_or(f64::NAN),
            wavelengths: self.read_count(
                link,
                self.wavelengths,
                "wavelengths",
                limits::WAVELENGTHS,
            )?,
            parallel: self.read_count(link, self.parallel, "parallel fibers", limits::PARALLEL)?,
            slots: self.read_count(link, self.slots, "slots", limits::WAVELENGTHS)?,
        })
    }

    fn read_length(&self, link: &Record) -> Result<Option<f64>> {
        let own_unit = self
            .unit
            .column
            .and_then(|column| self.attributes.value(link, column));
        let is_null = |text: &str| ["null", "none"].contains(&fold(text).as_str());
        let mut columns = self.length.iter().chain(&self.other_lengths);
        let stated = columns.find_map(|&column| self.attributes.value(link, column));
        let Some(text) = stated.filter(|text| !is_null(text)) else {
            return Ok(None);
        };
        let km = self.unit.in_km(text, own_unit, self.draft.notation)?;
        Ok(Some(km))
    }

    fn read_count(
        &self,
        link: &Record,
        column: Option<usize>,
        things: &str,
        most: u64,
    ) -> Result<Option<u32>> {
        let Some(column) = column else {
            return Ok(None);
        };
        let Some(text) = self
            .attributes
            .value(link, column)
            .filter(|text| !is_missing(text))
        else {
            return Ok(None);
        };
        let count = self
            .draft
            .notation
            .non_negative(text, &self.heading(column).text)?;
        if count.fract() != 0.0 || !(1.0..=most as f64).contains(&count) {
            let mut fix = format!("use a whole number from 1 to the limit of {most}");
            if count == 0.0 {
                fix += ", or delete the link if it is not in service";
            }
            return Err(Error::input(
                format!("a link cannot have {count} {things}"),
                fix,
            ));
        }
        Ok(Some(count as u32))
    }
}

/// The pairs that are a link's own ends in GML, GraphML, NetworkX and Net2Plan, whatever else it has.
const OWN_ENDS: [[&str; 2]; 2] = [["source", "target"], ["originnodeid", "destinationnodeid"]];

fn ends_in_document(headings: &[Heading], columns: &Columns) -> Result<Vec<Ends>> {
    let mut found = ends::find(headings);
    let named = |name: &str| headings.iter().position(|heading| heading.name == name);
    for names in OWN_ENDS {
        if let [Some(from), Some(to)] = names.map(named) {
            found.insert(
                0,
                Ends {
                    from,
                    to,
                    evidence: Evidence::Plain,
                },
            );
        }
    }
    Ok(columns
        .ends(headings, found.first())?
        .map_or(found, |said| vec![said]))
}
