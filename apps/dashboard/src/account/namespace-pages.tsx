import type { NamespaceReply } from "@forc-index/sdk/management";
import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link, useLocation } from "wouter";
import { TrafficChart } from "../chart/traffic-chart.tsx";
import { useService } from "../session/service.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { Field, Form, Submit } from "../ui/form.tsx";
import { formatBytes, formatNumber } from "../ui/format.ts";
import { Card, List, Page } from "../ui/page.tsx";
import { Empty, ErrorNotice, Loaded, Notice } from "../ui/states.tsx";
import { Members } from "./members.tsx";
import { Usage } from "./usage.tsx";

const USAGE_POLL_MS = 15_000;

function NamespaceRow({ namespace }: { namespace: NamespaceReply }): ReactNode {
  const { name, role, members, usage, reached } = namespace;
  return (
    <tr>
      <td className="whole">
        <Link href={`/namespaces/${name}`} className="name">
          {name}
        </Link>{" "}
        {reached.length > 0 && <span className="status warn">Quota reached</span>}
      </td>
      <td data-label="Your role">{role}</td>
      <td data-label="Indexers">{formatNumber(usage.indexers)}</td>
      <td data-label="Storage">{formatBytes(usage.storageBytes)}</td>
      <td data-label="Members">{formatNumber(members.length)}</td>
    </tr>
  );
}

export function NamespacesPage(): ReactNode {
  const { client } = useService();
  const [, navigate] = useLocation();
  const query = useQuery({ queryKey: ["namespaces"], queryFn: () => client.namespaces() });
  const claim = useMutation({
    mutationFn: client.claimNamespace,
    onSuccess: ({ name }) => navigate(`/namespaces/${name}`),
  });
  return (
    <Page title="Namespaces" lead="A namespace holds a team's indexers, members and quotas.">
      <div className="card">
        <Loaded query={query}>
          {({ namespaces }) =>
            namespaces.length === 0 ? (
              <Empty title="No namespaces yet">Claim one below, or ask an owner to add your address.</Empty>
            ) : (
              <List headings={["Namespace", "Your role", "Indexers", "Storage", "Members"]}>
                {namespaces.map((namespace) => (
                  <NamespaceRow key={namespace.name} namespace={namespace} />
                ))}
              </List>
            )
          }
        </Loaded>
        <footer className="stack">
          <Form className="row inline-form" onSubmit={(value) => claim.mutate(value("name"))}>
            <Field label="New namespace" name="name" placeholder="acme" required />
            <Submit busy={claim.isPending}>Claim</Submit>
          </Form>
          <ErrorNotice error={claim.error} />
        </footer>
      </div>
    </Page>
  );
}

export function NamespacePage({ name }: { name: string }): ReactNode {
  const { client } = useService();
  const [, navigate] = useLocation();
  const query = useQuery({
    queryKey: ["namespace", name],
    queryFn: () => client.namespace(name),
    refetchInterval: USAGE_POLL_MS,
  });
  const release = query.data?.role === "owner" && query.data.usage.indexers === 0 && (
    <ConfirmButton
      danger
      verb="Release"
      question={`Release ${name}?`}
      action={() => client.releaseNamespace(name)}
      leave={() => navigate("/namespaces")}
    >
      Anyone can then claim the name, and serve their own data at its URLs.
    </ConfirmButton>
  );
  return (
    <Page title={name} lead="Namespace" actions={release}>
      <Loaded query={query}>
        {(namespace) => (
          <>
            {namespace.reached.map(({ quota, message }) => (
              <Notice key={quota} tone="warn" title={message} />
            ))}
            <Card title="Usage">
              <Usage namespace={namespace} />
            </Card>
            <TrafficChart namespace={name} />
            <Members namespace={namespace} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
