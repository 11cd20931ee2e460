import type { TokenReply } from "@forc-index/sdk/management";
import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useMe, useService } from "../session/service.tsx";
import { CodeBlock } from "../ui/copy.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { Field, Form, Options, SelectField, Submit } from "../ui/form.tsx";
import { Card, List, Page, Time } from "../ui/page.tsx";
import { Empty, ErrorNotice, Loaded, Notice, Prose } from "../ui/states.tsx";

function NewToken(): ReactNode {
  const { client } = useService();
  const namespaces = useQuery({ queryKey: ["namespaces"], queryFn: () => client.namespaces() }).data?.namespaces ?? [];
  const create = useMutation({ mutationFn: client.createToken, gcTime: 0 });
  function submit(value: (name: string) => string, form: HTMLFormElement): void {
    const request = {
      name: value("name"),
      scope: value("scope") as TokenReply["scope"],
      namespace: value("namespace") || undefined,
      expiresInDays: Number(value("days")) || undefined,
    };
    create.mutate(request, { onSuccess: () => form.reset() });
  }
  return (
    <div className="card padded stack">
      <Form className="row inline-form" onSubmit={submit}>
        <Field label="Name" name="name" placeholder="What it is for" required />
        <SelectField label="Valid in" name="namespace">
          <option value="">Every namespace</option>
          <Options values={namespaces.map(({ name }) => name)} />
        </SelectField>
        <SelectField label="May" name="scope">
          <option value="all">Do everything</option>
          <option value="query">Only query</option>
        </SelectField>
        <SelectField label="Expires" name="days" defaultValue="90">
          <option value="7">In 7 days</option>
          <option value="90">In 90 days</option>
          <option value="365">In a year</option>
          <option value="">Never</option>
        </SelectField>
        <Submit busy={create.isPending}>Create token</Submit>
      </Form>
      <ErrorNotice error={create.error} />
      {create.data && (
        <Notice tone="info" title="Copy it now: it is never shown again.">
          <CodeBlock label="the token" wrap text={create.data.secret} />
          <Prose text="`forc index` reads it from `FORC_INDEX_TOKEN` or `--token`." />
        </Notice>
      )}
    </div>
  );
}

function TokenRow({ token }: { token: TokenReply }): ReactNode {
  const { client } = useService();
  const isCurrent = useMe().data?.token?.id === token.id;
  return (
    <tr>
      <td className="whole">
        <bdi className="name">{token.name}</bdi> {token.kind === "sign-in" && <span className="tag">sign-in</span>}{" "}
        {token.scope === "query" && <span className="tag">only queries</span>}
        {isCurrent && <span className="tag">this browser</span>}
      </td>
      <td data-label="Valid in">{token.namespace ?? <span className="muted">Every namespace</span>}</td>
      <td data-label="Last used">
        <Time iso={token.lastUsedAt} />
      </td>
      <td data-label="Expires">
        <Time iso={token.expiresAt} />
      </td>
      <td className="actions">
        <ConfirmButton
          danger
          verb="Revoke"
          question={`Revoke ${token.name}?`}
          action={() => client.revokeToken(token.id)}
        >
          {isCurrent
            ? "This browser uses it, so you will be signed out."
            : "Whatever uses it will be refused from now on."}
        </ConfirmButton>
      </td>
    </tr>
  );
}

export function TokensPage(): ReactNode {
  const { client } = useService();
  const query = useQuery({ queryKey: ["tokens"], queryFn: () => client.tokens() });
  return (
    <Page
      title="Tokens"
      lead="A token lets a script deploy and manage indexers as you. Only private indexers need one for queries."
    >
      <NewToken />
      <Card title="Your tokens">
        <Loaded query={query}>
          {({ tokens }) =>
            tokens.length === 0 ? (
              <Empty title="No tokens yet">Create one above, for CI or another machine.</Empty>
            ) : (
              <List headings={["Name", "Valid in", "Last used", "Expires", ""]}>
                {tokens.map((token) => (
                  <TokenRow key={token.id} token={token} />
                ))}
              </List>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}
