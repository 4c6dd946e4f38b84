// Random queries, each as steps of ours and as SQL that spells out our rules for null and NaN.
import { range } from "../../tables.js";
import { BIG, COLUMN_NAMES, MINUTE, MINUTES, START, SYMBOLS } from "./data.js";

const same = (text) => ({ ours: `${text}`, sql: `${text}` });
const quoted = (text) => same(`'${text.replaceAll("'", "''")}'`);
const float = (value) => ({ ours: `${value}`, sql: `'${value}'::DOUBLE` });
const isNaNSql = ({ sql }) => `isnan((${sql})::DOUBLE)`;

const FLOATS = [
  ...["Price", "Price", "Ratio", "Price * 2 - Size", "-Price"].map(same),
  { ours: "Price / Size", sql: "Price / Size::DOUBLE" },
];
const INTEGERS = [
  ...["Size", "Size", "Level", "Size % 7"].map(same),
  { ours: "Size * Level + 1", sql: "Size::BIGINT * Level + 1" },
];

/** A value of each row, and a way to draw things that it can be compared with. */
function subjectOf({ below, chance, pick }) {
  const time = () => {
    const nanos = START + BigInt(chance(0.7) ? 1020 + below(1400) : below(MINUTES)) * MINUTE;
    return { ours: `'${new Date(Number(nanos / 1_000_000n)).toISOString()}'`, sql: `${nanos}` };
  };
  const number = () => pick([same(below(60) - 8), float((below(440) - 40) / 4), same(below(5)), float(-0)]);
  const oddNumber = () => pick([float(NaN), float(Infinity), same("Size"), same("Ratio")]);
  const anyNumber = () => (chance(0.1) ? oddNumber() : number());
  return pick([
    { ...same("Timestamp"), draw: time },
    { ...same("Timestamp"), draw: time },
    { ...same("Date"), draw: () => quoted(`2024-03-${pick(["08", "09", "10", "11", "12"])}`) },
    { ...same("Sym"), isText: true, draw: () => quoted(chance(0.9) ? pick(SYMBOLS) : "absent") },
    { ...same("Sym"), isText: true, draw: () => quoted(pick(SYMBOLS)) },
    { ...same("Venue"), isText: true, draw: () => quoted(`V${below(8)}`) },
    { ...same("Note"), isText: true, draw: () => (chance(0.1) ? same("Sym") : quoted(`${pick(SYMBOLS)}-${below(9)}`)) },
    { ...pick(FLOATS), isNumber: true, draw: anyNumber },
    { ...pick(INTEGERS), isNumber: true, draw: anyNumber },
    { ...same("Id"), draw: () => same(below(50_000)) },
    { ...same("Big"), draw: () => same(BIG + BigInt(below(24) - 12)) },
    { ...same("IsBuy"), draw: () => same(chance(0.5)) },
  ]);
}

function testOf(random) {
  const { below, chance, pick } = random;
  const subject = subjectOf(random);
  const { ours, sql, draw, isText, isNumber } = subject;
  const equal = (value) => `(${sql}) IS NOT DISTINCT FROM ${value.sql}`;
  const ordered = (operator, value) => {
    const numbers = isNumber ? ` AND NOT ${isNaNSql(subject)} AND NOT ${isNaNSql(value)}` : "";
    return `coalesce((${sql}) ${operator} ${value.sql}${numbers}, false)`;
  };
  const [value, other] = [chance(0.05) ? same("null") : draw(), draw()];
  const [operator, isNegated] = [pick(["<", "<=", ">", ">="]), chance(0.3)];
  const list = [value, ...range(0, below(4)).map(draw)];
  const [search, sqlSearch] = pick([
    ["startsWith", "starts_with"],
    ["endsWith", "ends_with"],
    ["contains", "contains"],
  ]);
  const part = quoted(pick(["A", "S1", "1", "", "é", "-"]));
  const comparison = [`${ours} ${operator} ${value.ours}`, ordered(operator, value)];
  const negation = isNegated ? "NOT " : "";
  const [text, sqlText] = pick([
    comparison,
    comparison,
    [`${ours} ${isNegated ? "!=" : "=="} ${value.ours}`, `${negation}(${equal(value)})`],
    [
      `${ours} ${negation.toLowerCase()}in (${list.map(({ ours }) => ours)})`,
      `${negation}(${list.map(equal).join(" OR ")})`,
    ],
    [`inRange(${ours}, ${value.ours}, ${other.ours})`, `${ordered(">=", value)} AND ${ordered("<=", other)}`],
    isText
      ? [`${search}(${ours}, ${part.ours})`, `coalesce(${sqlSearch}(${sql}, ${part.sql}), false)`]
      : isNumber && chance(0.5)
        ? [`isNaN(${ours})`, `coalesce(${isNaNSql(subject)}, false)`]
        : [`isNull(${ours})`, `(${sql}) IS NULL`],
  ]);
  return { ours: text, sql: `(${sqlText})` };
}

/** A condition, as `ours` and as `sql`. */
export function conditionOf(random, depth = 2) {
  if (depth === 0 || random.chance(0.35)) return testOf(random);
  const [a, b] = [conditionOf(random, depth - 1), conditionOf(random, depth - 1)];
  return random.pick([
    { ours: `(${a.ours} && ${b.ours})`, sql: `(${a.sql} AND ${b.sql})` },
    { ours: `(${a.ours} || ${b.ours})`, sql: `(${a.sql} OR ${b.sql})` },
    { ours: `(${a.ours} && !(${b.ours}))`, sql: `(${a.sql} AND NOT ${b.sql})` },
  ]);
}

function aggregateOf({ pick }) {
  const number = pick([...FLOATS, ...INTEGERS]);
  const any = pick(["Sym", "Note", "Timestamp", "Big", "IsBuy", "Venue"].map(same).concat(number));
  const spreading = (test, sql) => `CASE WHEN bool_or(${test}) THEN 'NaN'::DOUBLE ELSE ${sql} END`;
  const extreme = pick(["min", "max"]);
  const extremeSql = `${extreme}(${any.sql})`;
  const double = `(${number.sql})::DOUBLE`;
  return pick([
    ["count()", "count(*)"],
    [`count(${any.ours})`, `count(${any.sql})`],
    [`countDistinct(${any.ours})`, `count(DISTINCT ${any.sql})`],
    [`sum(${number.ours})`, `sum(${number.sql})`],
    ["sum(Big)", "sum(Big)"],
    [`avg(${number.ours})`, `avg(${number.sql})`],
    [`${extreme}(${any.ours})`, FLOATS.includes(any) ? spreading(isNaNSql(any), extremeSql) : extremeSql],
    [
      `std(${number.ours})`,
      spreading(`NOT isfinite(${double})`, `stddev_samp(${double}) FILTER (isfinite(${double}))`),
    ],
    ["wavg(Price, Level)", "sum(Price * Level) / sum(Level::DOUBLE) FILTER (Price IS NOT NULL)"],
    [`first(${any.ours})`, `arg_min(${any.sql}, rank)`],
    [`last(${any.ours})`, `arg_max(${any.sql}, rank)`],
  ]);
}

const ascending = (name) => `${name} NULLS FIRST`;

/**
 * A query of the table `t`: `steps` to apply in turn, each a method's name and its arguments, and the `sql` for the same
 * rows, which has these `columns` and the `line` of each row.
 */
export function queryOf(random) {
  const { below, chance, pick } = random;
  const some = (names, most) => [...new Set(range(0, below(most + 1)).map(() => pick(names)))];
  const steps = [];
  let [sql, columns, order] = ["SELECT * FROM t", [...COLUMN_NAMES, "Date"], ["place"]];
  if (chance(0.3)) {
    const value = pick([...FLOATS, ...INTEGERS, conditionOf(random, 1)]);
    steps.push(["derive", { Made: value.ours }]);
    [sql, columns] = [`SELECT *, ${value.sql} AS Made FROM t`, [...columns, "Made"]];
  }
  for (let filters = pick([0, 1, 1, 1, 1, 2]); filters > 0; filters--) {
    const condition = conditionOf(random);
    steps.push(["where", condition.ours]);
    sql = `SELECT * FROM (${sql}) WHERE ${condition.sql}`;
  }

  const keys = some(["Sym", "Sym", "Venue", "Level", "IsBuy", "Ratio", "Date", "Big"], 2);
  let sortable = columns;
  if (chance(0.4)) {
    const minutes = chance(0.4) && pick([60, 300, 1440]);
    const width = BigInt(minutes) * MINUTE;
    const aggregates = range(0, 1 + below(3)).map((index) => [`A${index}`, ...aggregateOf(random)]);
    const named = Object.fromEntries(aggregates.map(([name, ours]) => [name, ours]));
    steps.push(["aggregate", { bin: minutes ? { Timestamp: `PT${minutes}M` } : {}, by: keys, columns: named }]);
    const groups = [...(minutes ? [`Timestamp // ${width} * ${width}`] : []), ...keys];
    sortable = [...(minutes ? ["Timestamp"] : []), ...keys];
    columns = [...sortable, ...Object.keys(named)];
    const selected = [...groups, ...aggregates.map(([, , theirs]) => theirs)].map(
      (text, i) => `${text} AS ${columns[i]}`,
    );
    sql = `SELECT ${selected} FROM (${sql}) ${groups.length > 0 ? `GROUP BY ${groups}` : ""}`;
    order = sortable.map(ascending);
  } else if (chance(0.25)) {
    steps.push(["lastBy", ...keys]);
    const latest = `SELECT max(rank) FROM (${sql}) ${keys.length > 0 ? `GROUP BY ${keys}` : ""}`;
    [sql, order] = [`SELECT * FROM (${sql}) WHERE rank IN (${latest})`, keys.map(ascending)];
  }

  const sorts = sortable.length > 0 && chance(0.35) ? some(sortable, 2).map((name) => [name, chance(0.5)]) : [];
  if (sorts.length > 0) steps.push(["sort", ...sorts.map(([name, isDown]) => (isDown ? `-${name}` : name))]);
  order = [...sorts.map(([name, isDown]) => (isDown ? `${name} DESC NULLS LAST` : ascending(name))), ...order];
  sql = `SELECT *, row_number() OVER (${order.length > 0 ? `ORDER BY ${order}` : ""}) AS line FROM (${sql})`;
  if (chance(0.45)) {
    const [end, count] = [pick(["head", "tail"]), pick([0, 1, 7, 40])];
    steps.push([end, count]);
    sql = `SELECT * FROM (${sql}) ORDER BY line ${end === "tail" ? "DESC" : ""} LIMIT ${count}`;
  }
  return { steps, sql, columns };
}

/** A table with these steps applied. */
export function applied(table, steps) {
  return steps.reduce((before, [method, ...args]) => before[method](...args), table);
}
