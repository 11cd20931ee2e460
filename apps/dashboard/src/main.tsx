import "./styles/base.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/data.css";
import "./styles/chart.css";
import "./styles/manual.css";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { createSession } from "./session/session.ts";
import { App } from "./shell/app.tsx";

const session = createSession();

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <App session={session} />
  </StrictMode>,
);
