//! Demand matrices, from a table in square or long form or from a topology file.

mod list;
mod order;
mod square;

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Error, Result, Warnings};
use crate::input::columns::Columns;
use crate::input::content::Content;
use crate::input::number::{percent, round};
use crate::input::table::Table;
use crate::input::units::Unit;
use crate::input::words::count;
use crate::input::workbook::Sheet;
use crate::network::{Demand, Group, Network, NodeId, formats};

/// Traffic between the nodes of one network.
#[derive(Debug, Default)]
pub struct Matrix {
    /// Once tidy, each pair of different nodes at most once, and all above 0.
    pub demands: Vec<Demand>,
    pub groups: Vec<Group>,
    /// If the file says that the amounts are bit rates.
    pub bitrate_unit: Option<Unit>,
}

impl Matrix {
    pub fn read(
        content: &Content,
        network: &Network,
        columns: &Columns,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let matrix = match content {
            Content::Text(text) => match formats::parse_demands(text, warnings)? {
                Some(file) => {
                    let nodes = order::match_nodes(&file, network, warnings)?;
                    Self::listed_in(&file, |node| nodes[node.index()])
                        .tidy(!file.directed_demands, warnings)?
                }
                None => Self::of_table(Table::of_text(text)?, network, columns, warnings)?,
            },
            Content::Workbook(book) => {
                let sheet =
                    book.choose("demands", |sheet| fit(sheet, network, columns), warnings)?;
                Self::of_table(sheet.table(), network, columns, warnings)
                    .map_err(|error| error.in_file(&sheet.place))?
            }
        };
        matrix.report(network, warnings);
        Ok(matrix)
    }

    /// The demands that came with a network.
    pub fn of_topology(network: &Network, warnings: &mut Warnings) -> Result<Self> {
        let matrix =
            Self::listed_in(network, |node| node).tidy(!network.directed_demands, warnings)?;
        warnings.understood("format", "the demands in the topology file");
        matrix.report(network, warnings);
        Ok(matrix)
    }

    fn listed_in(file: &Network, node: impl Fn(NodeId) -> NodeId) -> Self {
        let demand = |demand: &Demand| Demand {
            from: node(demand.from),
            to: node(demand.to),
            ..*demand
        };
        let group = |group: &Group| Group {
            from: node(group.from),
            to: group.to.iter().copied().map(&node).collect(),
            amount: group.amount,
        };
        Self {
            demands: file.demands.iter().map(demand).collect(),
            groups: file.groups.iter().map(group).collect(),
            bitrate_unit: None,
        }
    }

    fn of_table(
        mut table: Table<'_>,
        network: &Network,
        columns: &Columns,
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let directory = network.directory();
        let matrix = match list::layout(&mut table, &directory, columns, warnings)? {
            Some(layout) => Self {
                demands: list::read(table, &layout, &directory, warnings)?,
                bitrate_unit: layout.bitrate_unit(),
                ..Self::default()
            },
            None => Self {
                demands: square::read(table, network, warnings)?,
                ..Self::default()
            },
        };
        let matrix = matrix.tidy(false, warnings)?;
        if matrix.demands.len() > 1 && matrix.is_one_way() {
            warnings.push(
                "no pair has a demand in both directions, and each runs only the way that it is listed; \
                 if traffic flows both ways, list both",
            );
        }
        Ok(matrix)
    }

    fn is_one_way(&self) -> bool {
        let pairs: BTreeSet<(NodeId, NodeId)> = self
            .demands
            .iter()
            .map(|demand| (demand.from, demand.to))
            .collect();
        !pairs.iter().any(|&(from, to)| pairs.contains(&(to, from)))
    }

    pub fn total(&self) -> f64 {
        let unicast = self.demands.iter().map(|demand| demand.amount);
        unicast
            .chain(self.groups.iter().map(|group| group.amount))
            .sum()
    }

    /// Adds up repeated pairs and drops a node's demand to itself. With `mirror`, demands that are all
    /// listed one way are taken to run both ways, which is what SNDlib and TopoHub mean by them.
    fn tidy(mut self, mirror: bool, warnings: &mut Warnings) -> Result<Self> {
        let total = self.total();
        self.groups.retain(|group| group.amount > 0.0);
        let positive = self.demands.iter().filter(|demand| demand.amount > 0.0);
        let (own, between): (Vec<&Demand>, Vec<&Demand>) =
            positive.partition(|demand| demand.from == demand.to);
        let mut sums: BTreeMap<(NodeId, NodeId), f64> = BTreeMap::new();
        for demand in &between {
            *sums.entry((demand.from, demand.to)).or_default() += demand.amount;
        }
        if (sums.is_empty() && self.groups.is_empty()) || sums.values().any(|sum| sum.is_infinite())
        {
            return Err(Error::input(
                "there is no usable demand between two different nodes",
                "give some pair a positive, finite demand",
            ));
        }
        if !own.is_empty() {
            let share = percent(own.iter().map(|demand| demand.amount).sum(), total);
            warnings.push(format!(
                "{} from a node to itself ignored, {share} of the total",
                count(own.len(), "demand")
            ));
        }
        if sums.len() < between.len() {
            warnings.push(format!(
                "{} added to an earlier one for the same pair",
                count(between.len() - sums.len(), "demand")
            ));
        }
        self.demands = sums
            .into_iter()
            .map(|((from, to), amount)| Demand { from, to, amount })
            .collect();
        if mirror && self.is_one_way() {
            warnings.push("each pair's demand is listed one way only, and was taken to run both ways, which doubles the total");
            let back = |demand: &Demand| Demand {
                from: demand.to,
                to: demand.from,
                ..*demand
            };
            let returns: Vec<Demand> = self.demands.iter().map(back).collect();
            self.demands.extend(returns);
            self.demands.sort_by_key(|demand| (demand.from, demand.to));
        }
        Ok(self)
    }

    fn report(&self, network: &Network, warnings: &mut Warnings) {
        let mut parts = vec![count(self.demands.len(), "directed pair")];
        if !self.groups.is_empty() {
            parts.push(count(self.groups.len(), "multicast group"));
        }
        warnings.understood(
            "total",
            format!(
                "{}, with a sum of {}",
                parts.join(" and "),
                round(self.total(), 8)
            ),
        );
        if let Some(largest) = self
            .demands
            .iter()
            .rev()
            .max_by(|a, b| a.amount.total_cmp(&b.amount))
        {
            let [from, to] = [largest.from, largest.to].map(|node| network.name_of(node));
            warnings.understood(
                "largest",
                format!("{} from {from} to {to}", round(largest.amount, 8)),
            );
        }
    }
}

/// How well a sheet fits as the demands of `network`; 0 if not at all.
fn fit(sheet: &Sheet, network: &Network, columns: &Columns) -> u32 {
    let by_name = u32::from(sheet.is_called(&["demand", "traffic", "erlang", "load"]));
    if by_name == 0 && sheet.is_called(&["dist", "adjacen", "length", "topolog"]) {
        return 0;
    }
    match list::fit(&mut sheet.table(), &network.directory(), columns) {
        Some(list::Fit::Demands) => 2 + by_name,
        Some(list::Fit::Pairs) => 1 + by_name,
        Some(list::Fit::Links) => 0,
        None if Matrix::of_table(sheet.table(), network, columns, &mut Warnings::default())
            .is_ok() =>
        {
            2 + by_name
        }
        None => by_name,
    }
}
