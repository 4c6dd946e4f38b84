import { findZone, UTC, type Zone } from "../../time/zone.js";

/** What people mean by each abbreviation, likeliest first. They write `EST` for New York's time in summer too. */
const MEANINGS = new Map(
  Object.entries({
    "ET Eastern": "America/New_York",
    EST: "America/New_York -05",
    EDT: "America/New_York -04",
    CT: "America/Chicago",
    CST: "America/Chicago -06 Asia/Shanghai",
    CDT: "America/Chicago -05",
    MT: "America/Denver",
    MST: "America/Denver -07",
    MDT: "America/Denver -06",
    "PT Pacific": "America/Los_Angeles",
    PST: "America/Los_Angeles -08",
    PDT: "America/Los_Angeles -07",
    BST: "Europe/London +01",
    "WET WEST": "Europe/Lisbon",
    "CET MEZ": "Europe/Berlin +01",
    "CEST MESZ": "Europe/Berlin +02",
    EET: "Europe/Athens +02",
    EEST: "Europe/Athens +03",
    MSK: "Europe/Moscow",
    IST: "Asia/Kolkata Europe/Dublin Asia/Jerusalem",
    HKT: "Asia/Hong_Kong",
    SGT: "Asia/Singapore",
    JST: "Asia/Tokyo",
    KST: "Asia/Seoul",
    AEST: "Australia/Sydney +10",
    AEDT: "Australia/Sydney +11",
    "NZST NZDT": "Pacific/Auckland",
  }).flatMap(([names, ids]) => names.split(" ").map((name) => [name.toUpperCase(), ids.split(" ")] as const)),
);

const MIDWINTER_AND_MIDSUMMER = [Date.UTC(2024, 0, 15) / 1000, Date.UTC(2024, 6, 15) / 1000];

/** The zones that a header may mean by naming one. */
function zonesIn(header: string): Zone[] {
  const [id] = /[A-Z][a-z]+(?:\/[A-Z][\w-]+)+/.exec(header) ?? [];
  const region = id && findZone(id);
  if (region) return [region];
  const spaced = header.replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2");
  const [universal, sign, hours, minutes = "00"] =
    /(?<!\p{L})(?:utc|gmt)(?: ?([+-])(\d\d?)(?::?(\d\d))?|(?!\p{L}))/iu.exec(spaced) ?? [];
  if (universal) return [(sign && findZone(`${sign}${hours.padStart(2, "0")}:${minutes}`)) || UTC];
  // Anywhere but last, a word must be in capitals: `est_arrival` is an estimate.
  const words = spaced.match(/\p{L}+/gu) ?? [];
  const names = words.length > 1 ? [...words, words[words.length - 1].toUpperCase()] : [];
  const ids = names.map((name) => MEANINGS.get(name)).find(Boolean) ?? [];
  return ids.flatMap((each) => findZone(each) ?? []);
}

/** The zone that a header such as `Time (UTC)` names, unless its clocks agree with those of `used`. */
export function otherZoneIn(header: string, used: Zone): Zone | undefined {
  const zones = zonesIn(header);
  const agrees = (zone: Zone): boolean =>
    MIDWINTER_AND_MIDSUMMER.every((second) => zone.offsetAt(second) === used.offsetAt(second));
  return zones.some(agrees) ? undefined : zones[0];
}
