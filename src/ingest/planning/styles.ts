import { quote } from "../../errors.js";
import { COLUMN_TYPES } from "../../schema/column-types.js";
import { isEpochUnit } from "../cells/epoch.js";
import type { DecimalMark } from "../cells/number-text.js";
import type { Style } from "../cells/reading.js";
import type { DateOrder } from "../cells/time-text.js";
import { describePlace, type Place, refusal, typed } from "../refusal.js";
import { Restart } from "../restart.js";
import type { DigitFormat } from "../survey/clock-facts.js";
import type { Example } from "../survey/example.js";
import type { FileSurvey, Source } from "../survey/file-survey.js";
import type { Target } from "./target.js";

/** The value that all of these agree on, if there is one. */
function unanimous<T>(values: readonly (T | undefined)[]): T | undefined {
  const distinct = new Set(values.filter((value) => value !== undefined));
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

function allSources({ sources, combinations }: FileSurvey): Source[] {
  const dates = [...combinations.values()].flatMap(({ date }) => (typeof date === "number" ? [] : [date]));
  return [...sources.values(), ...dates];
}

/** The decimal mark that a file's numbers prove. */
export function provenMark(file: FileSurvey): DecimalMark | undefined {
  return unanimous(allSources(file).map(({ survey: { numbers } }) => (numbers?.isCertain ? numbers.mark : undefined)));
}

/** The order of day and month that a file's dates prove. */
export function provenOrder(file: FileSurvey): DateOrder | undefined {
  return unanimous(allSources(file).map(({ survey }) => survey.times?.order));
}

/**
 * Settles how one file writes its values. What the user says comes first, then a column's own cells, then the file's
 * other columns, then the other files, and last what the table remembers.
 */
export class FileStyles {
  readonly warnings: string[] = [];
  readonly #mark: DecimalMark | undefined;
  readonly #order: DateOrder | undefined;

  constructor(
    private readonly file: FileSurvey,
    private readonly files: readonly FileSurvey[],
    private readonly target: Target,
  ) {
    const { request, settings } = target;
    const { delimiter } = file.reader;
    const alike = files.filter(({ reader }) => reader.delimiter === delimiter);
    const usualMark = settings.delimiter === delimiter ? settings.decimal : undefined;
    this.#mark = request.decimal ?? provenMark(file) ?? unanimous(alike.map(provenMark)) ?? usualMark;
    this.#order = request.dateOrder ?? provenOrder(file) ?? unanimous(files.map(provenOrder)) ?? settings.dateOrder;
  }

  /** The style of a field. Refuses one that could be read in two ways. */
  of(source: Source): Style {
    const { target, file } = this;
    const { name, field, survey } = source;
    const isJson = file.input.format === "json";
    const isInferred = target.isInferred(name);
    const given = target.declared(name)?.format;
    if (given !== undefined) return { format: given, isInferred, isJson };
    if (file.reader.fields[field].type) return { mark: ".", isInferred, isJson };
    const format = target.formatOf(name);
    if (format !== undefined) {
      this.#checkUsualClock(source, format);
      return { format, isFormatOptional: true, order: survey.times?.order, isInferred, isJson };
    }
    // A float64 would take a late id without a misfit.
    const mayBeIds = isInferred && survey.numbers?.exponents?.areOnlySign;
    if (mayBeIds && !file.isWhole && target.column(name)?.type !== COLUMN_TYPES.float64) throw new Restart(file);
    return {
      mark: this.#markOf(source),
      currency: this.#currencyOf(source),
      order: this.#orderOf(source),
      format: this.#clockFormatOf(source),
      isFormatOptional: true,
      isInferred,
      isJson,
    };
  }

  #markOf({ name, survey }: Source): DecimalMark | undefined {
    const { file } = this;
    const { delimiter = "," } = file.reader;
    const { numbers } = survey;
    if (!numbers || numbers.mark) return numbers?.mark;
    const { ambiguous } = numbers;
    if (!ambiguous || !numbers.isCertain) return this.#mark ?? (file.isWhole || delimiter === "," ? "." : undefined);

    const place = { file: file.file, line: ambiguous.line, column: name, value: ambiguous.text };
    const hasPoint = ambiguous.text.includes(".");
    // Between commas 1.234 is a fraction, whatever a quoted "1,5" elsewhere may suggest.
    const isPlain = hasPoint && delimiter === ",";
    if (isPlain ? this.#mark !== "," : this.#mark !== undefined) return this.#mark ?? ".";
    if (!file.isWhole) throw new Restart(file);

    const doubt = `${quote(ambiguous.text)} may have a decimal mark or a thousands separator`;
    const advice = "Use --decimal . or --decimal , to say which is the decimal mark.";
    // Beside 987, 1.234 is as likely to be a thousand and more.
    const isToss = delimiter === ";" ? numbers.hasPlainInteger : !hasPoint && delimiter !== ",";
    if (isToss) throw refusal(place, `${doubt}, and nothing in the file tells which`, advice);
    const mark = delimiter === ";" && !hasPoint ? "," : ".";
    if (!hasPoint || delimiter === ";" || isPlain) {
      const reading = ambiguous.text.includes(mark) ? "a decimal mark" : "a thousands separator";
      this.warnings.push(`${describePlace(place)}: ${doubt}. It was read as ${reading}. ${advice}`);
    }
    return mark;
  }

  /** A column keeps to one sign: the table's, unless its type is given anew, or else the first in these files. */
  #currencyOf({ name }: Source): string | undefined {
    const usual = this.target.declared(name) ? undefined : this.target.remembered(name)?.currency;
    return usual ?? this.files.map(({ sources }) => sources.get(name)?.survey.numbers?.currency).find(Boolean);
  }

  #orderOf({ name, survey: { times } }: Source): DateOrder | undefined {
    if (!times || times.order) return times?.order;
    if (this.#order && times.orders.includes(this.#order)) return this.#order;
    if (!times.ambiguous) return this.file.isWhole ? times.orders[0] : undefined;
    const { text, line } = times.ambiguous;
    const flags = times.orders.map((order) => `--date-order ${order}`).join(" or ");
    throw refusal(
      { file: this.file.file, line, column: name, value: text },
      `nothing in the file tells which number in ${quote(text)} is the day`,
      `Use ${flags}, or --type ${typed(name)}=string to keep it as text.`,
    );
  }

  #clockFormatOf(source: Source): string | undefined {
    const { name, survey } = source;
    if (!survey.clocks?.digits) return undefined;
    const { formats, digits } = survey.clocks;
    const usual = this.target.settings.clockFormats?.find(([field]) => field === name)?.[1];
    if (usual !== undefined && survey.clocks.allows(usual)) {
      this.#checkUsualClock(source, usual);
      return usual;
    }
    // One stray cell among seconds would pass for proof of a finer unit, so that is never taken unasked.
    const [{ name: only }] = formats;
    if (formats.length === 1 && (only === "s" || !isEpochUnit(only))) return only;
    const [place, doubt, advice] = this.#choiceBetween(formats, name, digits);
    throw refusal({ ...place }, doubt, advice);
  }

  /** Refuses times of day that are all too short to show that the format of earlier files still holds. */
  #checkUsualClock({ name, survey: { clocks } }: Source, usual: string): void {
    const formats = clocks?.doubtsAbout(usual);
    if (!formats || !clocks?.digits) return;
    const [place, doubt, advice] = this.#choiceBetween(formats, name, clocks.digits);
    if (!this.target.isStream) throw refusal({ ...place }, `the table remembers ${quote(usual)}, but ${doubt}`, advice);
    // Any stream that runs through midnight has such a piece.
    this.warnings.push(`${describePlace(place)}: ${doubt}. It was read as the first, like earlier rows. ${advice}`);
  }

  #choiceBetween(
    formats: readonly DigitFormat[],
    name: string,
    { text, line }: Example,
  ): [place: Place, doubt: string, advice: string] {
    return [
      { file: this.file.file, line, column: name, value: text },
      `${quote(text)} may be ${formats.map(({ meaning }) => meaning).join(", or ")}`,
      `Use ${formats.map((format) => `--type ${typed(name)}=time:${format.name}`).join(" or ")}.`,
    ];
  }
}
