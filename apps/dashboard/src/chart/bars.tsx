import { type KeyboardEvent, type PointerEvent, type ReactNode, useState } from "react";
import { formatCompact, formatCount, formatNumber, formatTime } from "../ui/format.ts";
import type { TimeSeries } from "./time-series.ts";

const COLOURS = 6;

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

/** The largest tables, and the rest as one. */
function toLayers({ tables, bars }: TimeSeries): TimeSeries["tables"] {
  const ranked = tables.filter(({ counts }) => sum(counts) > 0).sort((a, b) => sum(b.counts) - sum(a.counts));
  if (ranked.length <= COLOURS) return ranked;
  const rest = ranked.slice(COLOURS - 1);
  const counts = Array.from({ length: bars }, (_, bar) => sum(rest.map((table) => table.counts[bar] ?? 0)));
  return [...ranked.slice(0, COLOURS - 1), { name: `${rest.length} others`, counts }];
}

/** A round number whose half is whole. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, value)));
  const tops = [1, 1.2, 1.6, 2, 3, 4, 6, 8, 10].map((factor) => Math.round(factor * power));
  return tops.find((top) => top >= value && top % 2 === 0) ?? value;
}

export function Bars({ series, noun = "row" }: { series: TimeSeries; noun?: string }): ReactNode {
  const { start, step, bars } = series;
  const [pointed, point] = useState<number>();
  const chosen = pointed === undefined ? undefined : Math.max(0, Math.min(bars - 1, pointed));
  const layers = toLayers(series);
  const places = Array.from({ length: bars }, (_, bar) => bar);
  const totalAt = (bar: number): number => sum(layers.map(({ counts }) => counts[bar] ?? 0));
  const top = roundUp(Math.max(...places.map(totalAt)));
  const hasHours = step.interval === "MINUTE" || step.interval === "HOUR";
  const timeAt = (bar: number): string =>
    formatTime(new Date(start + bar * step.ms).toISOString()).slice(0, hasHours ? 16 : 10);
  const unit = step.count === 1 ? step.interval.toLowerCase() : formatCount(step.count, step.interval.toLowerCase());
  const caption =
    chosen === undefined
      ? `${formatCount(sum(places.map(totalAt)), noun)}, a bar for every ${unit}, in UTC`
      : `${formatCount(totalAt(chosen), noun)} in the ${unit} from ${timeAt(chosen)} UTC`;

  function onPointer({ clientX, currentTarget }: PointerEvent): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    point(Math.floor(((clientX - left) / width) * bars));
  }
  function onKeyDown(event: KeyboardEvent): void {
    const from = chosen ?? bars;
    const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: bars - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    point(to);
  }

  return (
    <figure className="chart">
      <div className="y-axis" aria-hidden="true">
        {[top, top / 2, 0].map((value) => (
          <span key={value}>{formatCompact(value)}</span>
        ))}
      </div>
      <div
        className="bars"
        role="slider"
        tabIndex={0}
        aria-label={`${noun.replace(/^./, (first) => first.toUpperCase())}s over time`}
        aria-valuemin={0}
        aria-valuemax={bars - 1}
        aria-valuenow={chosen ?? bars - 1}
        aria-valuetext={caption}
        onPointerDown={onPointer}
        onPointerMove={onPointer}
        onPointerLeave={({ pointerType }) => pointerType === "mouse" && point(undefined)}
        onKeyDown={onKeyDown}
        onBlur={() => point(undefined)}
      >
        {places.map((bar) => (
          <div key={bar} className={bar === chosen ? "chosen" : undefined}>
            {layers.map(({ name, counts: { [bar]: count = 0 } }, colour) => {
              return count > 0 && <i key={name} data-colour={colour} style={{ height: `${(count / top) * 100}%` }} />;
            })}
          </div>
        ))}
      </div>
      <div className="x-axis" aria-hidden="true">
        {[0, bars >> 1, bars - 1].map((bar) => (
          <span key={bar}>{timeAt(bar)}</span>
        ))}
      </div>
      <figcaption>
        <ul>
          {layers.map(({ name, counts }, colour) => (
            <li key={name}>
              <i data-colour={colour} />
              {name} <b>{formatNumber(chosen === undefined ? sum(counts) : (counts[chosen] ?? 0))}</b>
            </li>
          ))}
        </ul>
        <span className="muted">{caption}</span>
      </figcaption>
    </figure>
  );
}
