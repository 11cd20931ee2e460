import type { ReactNode } from "react";

const PATHS = {
  copy: "M6 6h7.5v7.5H6zM10 3.5v-1H2.5V10h1",
  check: "m3 8.5 3.2 3.2L13 4.8",
  close: "m4 4 8 8m0-8-8 8",
  plus: "M8 3v10M3 8h10",
  left: "m10 3.5-4.5 4.5L10 12.5",
  right: "m6 3.5 4.5 4.5L6 12.5",
  up: "M8 13V3M4 7l4-4 4 4",
  down: "M8 3v10M4 9l4 4 4-4",
  expand: "M9.5 2.5h4v4m0-4L9.5 6.5m-3 7h-4v-4m0 4 4-4",
  upload: "M8 10.5v-8M4.5 6 8 2.5 11.5 6M2.5 10.5v3h11v-3",
  leave: "M6.5 2.5h-4v11h4M6.5 8H14m-3-3 3 3-3 3",
  moon: "M13.5 9.5a6 6 0 1 1-7-7 5 5 0 0 0 7 7z",
  sun: "M8 5.2a2.8 2.8 0 1 0 0 5.6 2.8 2.8 0 0 0 0-5.6M8 1v1.3m0 11.4V15M1 8h1.3m11.4 0H15M3 3l1 1m8 8 1 1M3 13l1-1m8-8 1-1",
} as const;

export function Icon({ name }: { name: keyof typeof PATHS }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function IconButton(props: {
  icon: keyof typeof PATHS;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}): ReactNode {
  const { icon, label, ...rest } = props;
  return (
    <button type="button" className="icon-button" aria-label={label} title={label} {...rest}>
      <Icon name={icon} />
    </button>
  );
}
