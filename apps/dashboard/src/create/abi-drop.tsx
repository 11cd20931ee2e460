import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import { formatCount } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Prose } from "../ui/states.tsx";
import type { AbiFile } from "./abi-file.ts";

export function AbiDrop({ file, onFile }: { file: AbiFile | undefined; onFile: (file: File) => void }): ReactNode {
  const [dragging, setDragging] = useState(false);
  // A drop anywhere counts. One that just missed would otherwise make the browser leave the form for the file.
  const onDrag = useEffectEvent((event: DragEvent) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    setDragging(event.type === "dragover");
    const dropped = event.type === "drop" && event.dataTransfer.files[0];
    if (dropped) onFile(dropped);
  });
  useEffect(() => {
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, onDrag, listening);
    return () => listening.abort();
  }, []);
  return (
    <label className="drop" data-active={dragging} data-filled={Boolean(file)}>
      <input
        type="file"
        aria-label="ABI file"
        accept=".json,application/json"
        onChange={({ target }) => {
          if (target.files?.[0]) onFile(target.files[0]);
          // Otherwise the same file could not be chosen again after a rebuild.
          target.value = "";
        }}
      />
      <Icon name={file ? "check" : "upload"} />
      <strong>{file ? file.name : "Drop the contract's ABI here, or choose it"}</strong>
      <span className="muted">
        {file ? (
          `${formatCount(file.loggedTypes, "logged type")}, ${formatCount(file.functions, "function")}`
        ) : (
          <Prose text="`forc build` writes it to `out/debug/NAME-abi.json`" />
        )}
      </span>
    </label>
  );
}
