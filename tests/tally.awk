# Turns the output of `cargo test -- --show-output` into a line for each test: "passed NAME",
# "failed NAME" or "skipped NAME: REASON". Takes `name`, and cargo's exit `status`.

/^running [0-9]+ tests?$/ { unfinished++ }

/^test .* \.\.\. (ok|FAILED|ignored)/ {
    split(substr($0, length("test ") + 1), parts, / \.\.\. /)
    test = parts[1]
    if (parts[2] ~ /^ignored/) {
        reason = substr(parts[2], length("ignored, ") + 1)
        skipped[test] = reason == "" ? "ignored" : reason
    }
    verdict[test] = parts[2] ~ /^FAILED/ ? "failed" : "passed"
}

# A test skips itself by printing a line "SKIP: reason", and returning.
/^---- .* stdout ----$/ { speaker = $0; gsub(/^---- | stdout ----$/, "", speaker) }
/^SKIP: / { skipped[speaker] = substr($0, length("SKIP: ") + 1) }

# Names are unique only within one test binary.
/^test result: / { unfinished--; report() }

END {
    report()
    if (unfinished > 0) print "failed " name ": a test binary crashed"
    else if (status != 0 && !failures) print "failed " name ": cargo exited with status " status
    else if (!tests) print "failed " name ": no test ran"
}

function report(    test) {
    for (test in verdict) {
        tests++
        failures += verdict[test] == "failed"
        if (verdict[test] == "passed" && test in skipped) print "skipped " test ": " skipped[test]
        else print verdict[test] " " test
    }
    split("", verdict)
    split("", skipped)
}
