# One object for each round of a suite, with its measurements by name.
def rounds($suite): map(select(.suite == $suite)) | group_by(.round) | map(INDEX(.name));

def median: sort | (.[length / 2 | floor] + .[(length - 1) / 2 | floor]) / 2;

def short: if . >= 100 then round elif . >= 10 then . * 10 | round / 10 else . * 100 | round / 100 end;

def verdict($target):
    ($target | split(" ")) as [$sign, $bound]
    | if $target == "" then "-"
      elif (if $sign == ">=" then . >= ($bound | tonumber) else . <= ($bound | tonumber) end)
      then $target + "  met"
      else $target + "  MISSED" end;

def summary($target):
    [(median | short), "\(min | short) to \(max | short)", (median | verdict($target))] | @tsv;
