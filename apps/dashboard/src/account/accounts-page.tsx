import type { AccountReply } from "@forc-index/sdk/management";
import { useMutation, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useService } from "../session/service.tsx";
import { Hash } from "../ui/copy.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { Field, Form, Submit } from "../ui/form.tsx";
import { shortenHash } from "../ui/format.ts";
import { List, Page, Time } from "../ui/page.tsx";
import { Empty, ErrorNotice, Loaded } from "../ui/states.tsx";

function AccountRow({ account: { address, suspended, createdAt } }: { account: AccountReply }): ReactNode {
  const { client } = useService();
  const verb = suspended ? "Reinstate" : "Suspend";
  return (
    <tr>
      <td className="whole">
        <Hash text={address} /> {suspended && <span className="status bad">Suspended</span>}
      </td>
      <td data-label="Since">
        <Time iso={createdAt} />
      </td>
      <td className="actions">
        <ConfirmButton
          danger={!suspended}
          verb={verb}
          question={`${verb} ${shortenHash(address)}?`}
          action={() => client.setAccount(address, { suspended: !suspended })}
        >
          {suspended ? "It can sign in again." : "It can no longer sign in or use its tokens."}
        </ConfirmButton>
      </td>
    </tr>
  );
}

/** For the operator. */
export function AccountsPage(): ReactNode {
  const { client } = useService();
  const query = useQuery({ queryKey: ["accounts"], queryFn: () => client.accounts() });
  const admit = useMutation({ mutationFn: (address: string) => client.setAccount(address) });
  return (
    <Page title="Accounts" lead="The wallets that have signed in, or that you have admitted.">
      <div className="card">
        <Loaded query={query}>
          {({ accounts }) =>
            accounts.length === 0 ? (
              <Empty title="No accounts yet">Where sign-up is closed, admit an address so that it can sign in.</Empty>
            ) : (
              <List headings={["Address", "Since", ""]}>
                {accounts.map((account) => (
                  <AccountRow key={account.address} account={account} />
                ))}
              </List>
            )
          }
        </Loaded>
        <footer className="stack">
          <Form
            className="row inline-form"
            onSubmit={(value, form) => admit.mutate(value("address"), { onSuccess: () => form.reset() })}
          >
            <Field label="Address" name="address" className="mono" placeholder="0x…" required />
            <Submit busy={admit.isPending}>Admit</Submit>
          </Form>
          <ErrorNotice error={admit.error} />
        </footer>
      </div>
    </Page>
  );
}
