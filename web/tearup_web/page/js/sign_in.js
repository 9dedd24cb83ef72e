// Signing in, choosing a first password, and resetting one.

import { send, signIn } from "./api.js";
import { button, field, fill, form, h, problems } from "./dom.js";

const RULE = "At least 12 characters, with a capital, a small letter, a digit and a symbol.";

const input = (name, type, autocomplete, value) => h("input", { name, type, autocomplete, value, required: true });
const address = (value) => field("E-mail address", input("email", "email", "username", value));
const newPassword = () => field("New password", input("new_password", "password", "new-password"), RULE);

function show(title, action, fields, submit, link) {
  const problem = problems();
  const page = form(problem, action, h("h1", title), fields, problem, h(".row.wide", h("button.primary", submit)), link);
  fill(document.getElementById("app"), h("main.narrow", h(".card", page)));
  page.querySelector("input").focus();
}

export function showSignIn(then) {
  const back = () => button("link", "Back to signing in", () => showSignIn(then));
  const enter = (credentials) => signIn(credentials).then(then);

  async function tryPassword(credentials) {
    try {
      await enter(credentials);
    } catch (refusal) {
      if (refusal.error !== "new password needed") throw refusal;
      show("Choose your password", (chosen) => enter({ ...credentials, ...chosen }), newPassword(), "Sign in", back());
    }
  }

  async function sendCode({ email }) {
    await send("POST", "session/reset-code", { email });
    const reset = async (values) => {
      await send("POST", "session/reset", { email, ...values });
      await enter({ email, password: values.new_password });
    };
    const code = field("Code", input("code", "text", "one-time-code"), `If ${email} is a login, a code is on its way.`);
    show("Reset your password", reset, [code, newPassword()], "Reset and sign in", back());
  }

  const forgot = () => show("Reset your password", sendCode, address(), "Send a code", back());
  const fields = [address(), field("Password", input("password", "password", "current-password"))];
  show("Sign in to Tearup", tryPassword, fields, "Sign in", button("link", "Forgot your password?", forgot));
}
