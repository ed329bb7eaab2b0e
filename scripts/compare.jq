# Turns the figures that scripts/compare has gathered into a Markdown table.

# Three significant digits.
def short: if . == 0 or . >= 100 then round else pow(10; 2 - (log10 | floor)) as $k | (. * $k | round) / $k end;
def cells: "| " + join(" | ") + " |";
def verdict: if . then "yes" else "**no**" end;

def row($figure; $unit; $ours; $whose; $theirs; $sign; $bound):
  [$figure, "\($ours | short) \($unit)"] +
  if $theirs == null then ["\($whose): not run", "", "\($sign) \($bound)", ""] else
    ($ours / $theirs) as $ratio
    | ["\($whose) \($theirs | short)", "\($ratio | short)", "\($sign) \($bound)",
       ({"≤": ($ratio <= $bound), "<": ($ratio < $bound), "≥": ($ratio >= $bound)}[$sign] | verdict)]
  end | cells;
def count($figure; $ours; $most): [$figure, "\($ours)", "", "", "≤ \($most)", ($ours <= $most | verdict)] | cells;

def total(time): map(time) | add;
def median: sort | if length == 0 then null else (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2 end;
def frames_ms: map(.views | total(.frame_ms.p50)) | median;
def heap_kib($archive): $loader | capture("open/\($archive) peak heap bytes: (?<n>[0-9]+)").n | tonumber / 1024;
def settle($manner):
  .name as $name | ($loading | map(select(.view == $name)) | first.settle_ms) as $theirs
  | row("Settle `\($name)`, \($manner)"; "ms"; .settle_ms; "CesiumJS"; $theirs; "≤"; 0.1);

$micros[0] as $us | $albedo[0].views as $albedo | $lit[0].views as $views | $lit[0].flight as $flight
| ($us | with_entries(.value = 1e6 / .value)) as $rate
| "Measured on \($machine), with \($views[0].adapter)"
  + ($drawing | if length > 0 then "; CesiumJS \(.[0].cesium) on \(.[0].renderer)." else "." end),
  "",
  (["Figure", "terrella", "Against", "Ratio", "Target", "Holds"] | cells),
  "|---|---|---|---|---|---|",
  row("Read and inflate a Surf tile, p50"; "µs"; $us["tile-p50/terrella"]; "baseline"; $us["tile-p50/baseline"]; "≤"; 0.55),
  (["baseline", 3], ["limit", 0.85]
   | row("Surf tiles a second, 2 workers"; "/s"; $rate["time-per-tile/terrella"]; .[0]; $rate["time-per-tile/\(.[0])"]; "≥"; .[1])),
  row("Request to read, idle loader, p50"; "µs"; $us["idle-p50/terrella"]; "one inflation"; $us["inflate/libdeflate"]; "<"; 0.25),
  ($albedo[] | settle("albedo")),
  ($views[] | settle("all effects")),
  row("Main thread, settled, albedo, four views"; "ms"; $albedo | total(.main_thread_ms.p50); "CesiumJS"; $loading | total(.main_thread_ms); "≤"; 0.1),
  row("Main thread in `flight`, p99"; "ms"; $flight.main_thread_ms.p99; "CesiumJS loading"; $loading | map(.loading_main_thread_ms_p99) | median; "≤"; 0.2),
  row("Whole frame, albedo, four views"; "ms"; $albedo | total(.frame_ms.p50); "CesiumJS"; $drawing | total(.frame_ms); "≤"; 0.5),
  row("Whole frame, all effects at medium, four views"; "ms"; $effects | frames_ms; "no effects"; $bare | frames_ms; "≤"; 3),
  count("Terrain draw calls, most of any view"; $albedo + $views | map(.terrain_draw_calls) | max; 10),
  row("Open 5.6 million nodes and read a tile"; "µs"; $us["open/huge"]; "13 nodes"; $us["open/tiny"]; "≤"; 1.25),
  row("The same, peak heap"; "KiB"; heap_kib("huge"); "13 nodes"; heap_kib("tiny"); "≤"; 1.25),
  ($us["installation/earth"] // empty | count("Open an installation of 33 bodies, in ms"; . / 1000 | short; 200)),
  count("`flight`: frames with a hole"; $flight.frames_with_holes; 0),
  row("`flight`: never used"; "tiles"; $flight.tiles_wasted; "loaded"; $flight.tiles_loaded; "<"; 0.15),
  row("`flight`: peak memory"; "MiB"; $flight.peak_resident_bytes / 1048576; "budget"; $flight.budget_bytes / 1048576; "≤"; 1),
  "",
  "Inflating a Surf tile takes \($us["inflate/libdeflate"] | short) µs with libdeflate, \($us["inflate/zlib-rs"] | short) with zlib-rs and \($us["inflate/c-zlib"] | short) with the C zlib.",
  "An archive look-up takes \($us["look-up"] | short) µs, a mesh \($us.mesh | short) µs, and planning the `everest` view \($us.select | short) µs."
