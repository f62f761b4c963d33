//! Erlang's loss formula.

/// The share of a Poisson `load` that so many `servers` block. Between whole numbers of servers it is
/// interpolated on a log scale.
pub fn erlang_b(load: f64, servers: f64) -> f64 {
    let with_one_more = |blocking: f64, count: f64| load * blocking / (count + load * blocking);
    // The recursion forgets where it began, so it can begin well below the load.
    let mut count = (servers.min(load) - 9.0 * load.sqrt()).floor().max(0.0);
    let mut blocking = 1.0 - count / load.max(1.0);
    while count + 1.0 <= servers {
        count += 1.0;
        blocking = with_one_more(blocking, count);
        if blocking < 1e-300 {
            return 0.0;
        }
    }
    let fall = with_one_more(blocking, count + 1.0) / blocking;
    blocking * libm::pow(fall, servers - count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_as_in_the_tables() {
        assert!((erlang_b(2.0, 2.0) - 0.4).abs() < 1e-12);
        assert!((erlang_b(84.06, 100.0) / 0.01 - 1.0).abs() < 0.01);
        assert!((erlang_b(971.2, 1000.0) / 0.01 - 1.0).abs() < 0.01);
        assert!((0.4..2.0 / 3.0).contains(&erlang_b(2.0, 1.5)));
        assert_eq!(erlang_b(0.0, 3.5), 0.0);
    }

    #[test]
    fn beginning_late_loses_no_digits() {
        for load in [90.0, 400.0, 5_000.0] {
            let mut exact = 1.0;
            for servers in 1..(1.3 * load) as u32 {
                let servers = f64::from(servers);
                exact = load * exact / (servers + load * exact);
                assert!((erlang_b(load, servers) / exact - 1.0).abs() < 1e-13);
            }
        }
    }
}
