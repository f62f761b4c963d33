//! Traces in people's own words and units.

use super::*;

fn check(text: &str, columns: &str) -> Outcome {
    let folder = folder_with("file", text);
    folder.write(
        "s.yaml",
        format!(
            "network: {{topology: {TRIANGLE}, wavelengths: 4}}\n\
             traffic: {{trace: file, columns: {columns}}}"
        ),
    );
    kdrop(&folder, &["check", "s.yaml"])
}

const TOTAL: &str = "2 requests from time 0 to 30, holding 90 on average";

#[test]
fn times_go_by_their_headings_and_units() {
    let mut faults = Faults::default();
    for text in [
        "time,holding,from,to\n-,-,,\n0,60,A,B\n30,120,B,A\n",
        "0,60,A,B\n30,120,B,A|C\n",
        "Duration,Arrival,To,From\n60,0,B,A\n120,30,A|C,B\n",
        "id,arrival_time_s,holding_time_min,src,dst\n1,0,1,A,B\n2,30,2,B,A\n",
        "Start [min],Hold [h],Origin,Targets\n0,1,A,B\n30,2,B,\"A, C\"\n",
        "time_s,duration_ms,source,destinations\n0,60000,A,B\n30,120000,B,\"['A', 'C']\"\n",
        "time (s),holding (m),source,destinations\n0,1,A,B\n30,2,B,A C\n",
        "time,holding,source,destinations\ns,min,,\n0,1,A,B\n30,2,B,A;C\n",
        "# holding time src dst\n60 0 A B\n120 30 B A\n",
        "arrival,departure,source,destination\n0,60,A,B\n30,150,B,A\n",
        "Start time (s),End time (min),From,To\n0,1,A,B\n30,2.5,B,A\n",
        "time (s),holding,source,destinations\n0,1 min,A,B\n30,120 s,B,A\n",
        "time (s),holding,unit,from,to\n0,1,min,A,B\n30,120,s,B,A\n",
        "time,holding,from,to\n0:00:00,0:01:00,A,B\n0:00:30,0:02:00,B,A\n",
        "start,end,from,to\n2031-03-04,2031-03-04 00:01,A,B\n2031-03-04T01:00:30+01:00,4.3.2031 0:02:30,B,A\n",
        r#"{"time":0,"holding":60,"source":"A","destinations":["B"]}
           {"time":5,"event":"cut","link":["A","B"]}
           {"time":5,"event":"restored","request":0,"holding":55,"source":"A","destinations":["B"]}
           {"time":30,"holding":120,"source":"B","destinations":["A"]}"#,
    ] {
        let outcome = check(text, "{}");
        faults.expect(outcome.out.contains(TOTAL), text, TOTAL, &outcome);
    }
    for (text, phrase) in [
        ("when,stay,source,destinations\n0,1,A,B\n", "columns:"),
        (
            "time (s),holding (shifts),source,destinations\n0,1,A,B\n",
            "unit",
        ),
        ("start,duration,from,to\n08:00,5,A,B\n", "unit"),
        (
            "start,end,from,to\n03/04/2031 08:00,03/04/2031 09:00,A,B\n",
            "two ways",
        ),
        (
            "time,arrival,holding,from,to\n0,1,5,A,B\n",
            "each of `time`, `arrival`",
        ),
        ("arrival,departure,source,destination\n5,4,A,B\n", "before"),
    ] {
        faults.refused(text, phrase, &check(text, "{}"));
    }
    faults.assert_none();
}

#[test]
fn columns_give_roles_and_units() {
    let text = "stay,when,here,there\n1,0,A,B\n2,30,B,A\n";
    let outcome = check(
        text,
        "{time: when (s), holding: stay (min), from: here, to: there}",
    );
    assert!(outcome.out.contains(TOTAL), "{}", outcome.err);
}

#[test]
fn a_time_that_follows_every_arrival_is_first_offered_as_the_departure() {
    for text in [
        "in,out,from,to\n0,60,A,B\n30,150,B,A\n",
        "in,for,from,to\n0,170,A,B\n30,10,B,A\n",
    ] {
        let settled = check(text, offered_columns(&check(text, "{}")));
        assert!(settled.out.contains(TOTAL), "{text}{}", settled.err);
    }
}

#[test]
fn a_column_of_dates_goes_with_the_clock_times() {
    let outcome = check(
        "date,start,end,from,to\n2032-02-28,0:00,1:00,A,B\n2032-03-01,0:00,3:00,B,A\n",
        "{}",
    );
    assert!(
        outcome
            .out
            .contains("from time 0 to 172800, holding 7200 on average"),
        "{}",
        outcome.err
    );
}

#[test]
fn bit_rates_and_widths_are_read_and_other_numbers_named() {
    let with = |heading: &str| {
        let rows = "0,60,A,B,1000\n30,120,B,A,4000\n";
        check(
            &format!("time,holding,source,destinations,{heading}\n{rows}"),
            "{}",
        )
    };
    assert!(with("Bit rate (Mb/s)").out.contains("of 1 to 4 Gb/s"));
    assert!(with("slots").out.contains("of 1000 to 4000 slots"));
    assert!(
        with("bitrate")
            .err
            .contains("ignored without `network.slots`")
    );
    assert!(with("priority").err.contains("`priority` was ignored"));
}
