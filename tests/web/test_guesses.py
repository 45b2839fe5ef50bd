"""The page asks where the command only leaves a note, and one answer settles the question."""

from datetime import date, timedelta


def test_a_point_that_may_part_thousands_is_asked_about(client):
    rows = [f"{2020 + at // 12}-{at % 12 + 1:02}\t9.{500 + 31 * (at % 12) + at}" for at in range(36)]
    data = client.upload("sales.txt", "\n".join(["Month\tSales", *rows]))
    question = client.problem("preview", data=data)
    assert "Which is the decimal mark?" in question.text
    assert list(question.answers.values()) == [{"decimal": "point"}, {"decimal": "comma"}]
    for answer in question.answers.values():
        assert "36 months" in client.result("preview", data=data, **answer).text


def test_either_order_settles_the_dates_of_events(client):
    days = [date(2024, 4, 1) + timedelta(at) for at in range(70)]
    rows = [f"{day},{100 + 9 * day.weekday() + day.day % 5}" for day in days]
    form = {
        "data": client.upload("days.csv", "\n".join(["Date,Sales", *rows])),
        "events": client.upload("events.csv", "Date,Name\n5/4/2024,Open day\n"),
        "template": "analyst",
    }
    answers = client.problem("preview", **form).answers
    assert len(answers) == 2
    for answer in answers.values():
        assert "70 days" in client.result("preview", **form, **answer).text
