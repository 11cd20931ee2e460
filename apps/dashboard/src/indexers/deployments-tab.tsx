import type { DeploymentReply, IndexerReply } from "@forc-index/sdk/management";
import type { ReactNode } from "react";
import { Link, useLocation } from "wouter";
import { useService } from "../session/service.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { formatNumber } from "../ui/format.ts";
import { Card, List, Time } from "../ui/page.tsx";
import { Prose } from "../ui/states.tsx";
import { fullName, liveDeployment, pageOf, totalRows } from "./indexer.ts";
import { Status, SyncProgress } from "./status.tsx";

const ROLES = { live: "Serving queries", pending: "Takes over once caught up", previous: "Kept for rollback" };

function DeploymentRow({ indexer, deployment }: { indexer: IndexerReply; deployment: DeploymentReply }): ReactNode {
  const { client } = useService();
  const { id, role, problem } = deployment;
  return (
    <tr>
      <td>
        <span className="name">Deployment {id}</span>
        <small>{ROLES[role]}</small>
        {problem && (
          <small className="lines">
            <Prose text={problem} />
          </small>
        )}
      </td>
      <td>{role === "previous" ? <span className="status idle">Standby</span> : <Status deployment={deployment} />}</td>
      <td className="whole">
        {role === "previous" ? (
          <span className="muted">Indexed to block {formatNumber(deployment.indexedHeight)}</span>
        ) : (
          <SyncProgress deployment={deployment} />
        )}
      </td>
      <td data-label="Rows">{formatNumber(totalRows(deployment))}</td>
      <td data-label="Created">
        <Time iso={deployment.createdAt} />
      </td>
      <td className="actions">
        {role === "previous" && (
          <ConfirmButton
            verb="Roll back"
            question={`Roll back to deployment ${id}?`}
            action={() => client.rollback(indexer)}
          >
            It first indexes the blocks that it missed. Then dapps get its tables and fields, in place of those of
            deployment {liveDeployment(indexer).id}.
            {indexer.deployments.some((other) => other.role === "pending") && " The pending deployment is dropped."}
          </ConfirmButton>
        )}
      </td>
    </tr>
  );
}

export function DeploymentsTab({ indexer }: { indexer: IndexerReply }): ReactNode {
  const { client } = useService();
  const [, navigate] = useLocation();
  const deploy = (
    <Link href={pageOf(indexer, "deploy")} className="button">
      Deploy another ABI
    </Link>
  );
  return (
    <>
      <Card title="Deployments" actions={deploy}>
        <List headings={["Deployment", "Status", "Progress", "Rows", "Created", ""]}>
          {indexer.deployments.map((deployment) => (
            <DeploymentRow key={deployment.id} indexer={indexer} deployment={deployment} />
          ))}
        </List>
        {indexer.deployments.length === 1 && (
          <footer className="muted">
            A new deployment syncs beside this one and takes over once it has caught up. This one is then kept for
            rollback.
          </footer>
        )}
      </Card>
      <div className="card padded row">
        <div>
          <h2>Remove this indexer</h2>
          <p className="muted">Its tables are dropped and its URL stops answering.</p>
        </div>
        <div className="row end">
          <ConfirmButton
            danger
            verb="Remove"
            question={`Remove ${fullName(indexer)}?`}
            typed={indexer.identifier}
            action={() => client.remove(indexer)}
            leave={() => navigate("/")}
          >
            Every deployment and all rows go. Dapps that query it will get errors. This cannot be undone.
          </ConfirmButton>
        </div>
      </div>
    </>
  );
}
